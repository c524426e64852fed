# @package _global_
# The paper's 120 instances, with the control cut short.
out: results/paper
control_time_limit: 5

hydra:
  sweeper:
    params:
      layout: L1,L2,L3
      orders: 5,10,15,20
      seed: range(10)
      method: full,pickers,buffers,pairwise,auto
