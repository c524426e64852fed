name: full_mip
_target_: full_mip.solve
