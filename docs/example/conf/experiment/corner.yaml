# @package _global_
out: results/corner
time_limit: 10

hydra:
  sweeper:
    params:
      layout: corner
      orders: 5,10
      seed: range(3)
      method: full,pickers,auto
