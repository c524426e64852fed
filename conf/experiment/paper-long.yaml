# @package _global_
# Adds both Full models in the paper's encoding, and so solves the published runs again.
# It shares the folder of `paper` to reuse its runs. With a licence, add engine=cpo.
defaults:
  - paper

hydra:
  sweeper:
    variations:
      - method: full,pickers,buffers,printed_full,printed_pickers,printed_buffers,auto,pairwise
      - {method: printed_pairwise, engine: cpsat}
