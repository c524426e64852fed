# @package _global_
# Repairs the two faults of the printed Full model, one at a time, on the instances of `paper`.
defaults:
  - paper
  - _self_

out: results/repairs
control_time_limit:
  printed_pairwise: 10

hydra:
  sweeper:
    variations:
      - method: full,pickers,buffers,printed_pickers,printed_buffers
      - {method: printed_full, method.params.copies_block: "true,false", method.params.copies_wait: "true,false"}
      # The paper's own encoding, with a start for every copy, on the problem as described.
      - {method: printed_pairwise, engine: cpsat, method.params.copies_block: false, method.params.copies_wait: false}
