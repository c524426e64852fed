# @package _global_
# The equations as printed, beside the true optima: one minute per segment, and all on CP-SAT.
out: results/audit
engine: cpsat
time_limit: 20

hydra:
  sweeper:
    params:
      layout: L1,L2,L3
      orders: 5,10,15,20
      seed: range(10)
    variations:
      - method: full,printed_pickers,printed_buffers
      - {method: printed_full, orders: 5}
