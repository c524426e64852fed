# @package _global_
# What the extra locations are worth: each wave with them, and with the regular locations alone.
out: results/storage
time_limit: 1

hydra:
  sweeper:
    params:
      layout: L1,L2,L3
      layout.segment_time: 1,22
      orders: 5,10,20,50,200,1000
      seed: range(15)
      storage.single_location: false,true
      method: auto
