# @package _global_
# One assumption at a time, on the first five seeds of each layout and order count.
out: results/sensitivity
control_time_limit: 1

hydra:
  sweeper:
    params:
      layout: L1,L2,L3
      orders: 5,10,15,20
      seed: range(5)
      method: full,pickers,buffers,pairwise
    variations:
      - layout.segment_time: 0,1,3,5
      - layout: L2-middle,L2-overlap
      - {solver_seed: "1,2,3", method: "pickers,buffers"}
