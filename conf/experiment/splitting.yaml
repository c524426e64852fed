# @package _global_
# What it gains to take a line from several buffers when stock is tight. A null cover is ample.
out: results/splitting
stock_rule: shared
time_limit: 1

hydra:
  sweeper:
    params:
      orders: 20,100,500
      seed: range(12)
      storage.cover: 100,110,125,150,200,300,null
      storage.split_lines: never,needed,always
      method: auto
