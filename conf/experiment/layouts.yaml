# @package _global_
# The paper's three layouts on the same orders, and 2 to 12 pickers spread over the same ring.
out: results/layouts
iterations: 20000  # the same schedules on any machine; nearly all are proved optimal well before
generator:
  common_orders: true

hydra:
  sweeper:
    params:
      orders: 5,10,20,50,100,200
      seed: range(20)
      method: auto
    variations:
      - layout: L1,L2,L3
      - layout: L1
        layout.picker_count: range(2,13)
