# @package _global_
# One assumption at a time, under both readings, on the instances of `paper`.
defaults:
  - paper

out: results/sensitivity

hydra:
  sweeper:
    params:
      method: full,pickers,buffers,printed_full,printed_pickers,printed_buffers
    variations:
      - {}
      - layout.segment_time: 0,1,5,10,17,30,40
      - layout: L2-middle,L2-overlap
      - {solver_seed: 1}
