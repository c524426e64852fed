# @package _global_
# Adds both Full models in the paper's encoding, and gives every run the paper's five minutes.
# It shares the folder of `paper` to reuse its proven runs.
defaults:
  - paper

control_time_limit: null

hydra:
  sweeper:
    variations:
      - method: full,pickers,buffers,printed_full,printed_pickers,printed_buffers,auto
      - method: pairwise,printed_pairwise
