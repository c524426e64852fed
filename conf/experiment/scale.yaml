# @package _global_
# How far auto and the Full model go. The Full model stops where it no longer finds a schedule.
out: results/scale
engine: cpsat
time_limit: 10

hydra:
  sweeper:
    params:
      layout: L1,L2,L3
    variations:
      - {method: auto, orders: "5,20,50,200,1000,10000,100000"}
      - {method: full, orders: "5,20,50,200,1000"}
