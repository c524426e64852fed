# @package _global_
# The paper's 120 instances, solved as described and as printed.
out: results/paper
layout:
  segment_time: 22  # the estimate of `opp reproduce calibration`
control_time_limit:
  printed_tied: 1  # its five-minute runs are stored

hydra:
  sweeper:
    params:
      layout: L1,L2,L3
      orders: 5,10,15,20
      seed: range(10)
      method: full,pairwise,pickers,buffers,printed_full,printed_pickers,printed_buffers,auto,printed_tied
