# @package _global_
# The finish under limits on containers and places, planned and in file order, and without limits.
out: results/floor
time_limit: 20
iterations: 15000  # about a second, and the same plan on any machine

hydra:
  sweeper:
    params:
      orders: 200
      seed: range(8)
      method: auto
    variations:
      - {}
      - floor.places: 1,2,3,6
        floor.max_containers: 8,12,16,24,40
        method: auto,file_order
