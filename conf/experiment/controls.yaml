# @package _global_
# Adds both Full models in the paper's encoding on CP Optimizer, whose free edition takes only some.
defaults:
  - paper
  - _self_

out: results/controls

hydra:
  sweeper:
    params:
      method: full,pickers,buffers,printed_full,printed_pickers,printed_buffers,auto,pairwise,printed_pairwise
