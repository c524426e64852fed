# @package _global_
# Solves the stored five-minute runs again: printed_tied on CP Optimizer, printed_pairwise on CP-SAT.
# It shares the folder of `paper` to reuse its runs. It needs a licence only with engine=cpo.
defaults:
  - paper
  - _self_

control_time_limit: null

hydra:
  sweeper:
    variations:
      - method: full,pickers,buffers,printed_full,printed_pickers,printed_buffers,auto,pairwise,printed_tied
      - {method: printed_pairwise, engine: cpsat}
