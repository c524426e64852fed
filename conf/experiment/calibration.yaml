# @package _global_
# Estimates the segment time from the paper's results for L1, on seeds that `paper` does not use.
# With one picker to each buffer, printed_buffers is the same model as printed_pickers.
out: results/calibration
control_time_limit: 10

hydra:
  sweeper:
    params:
      layout: L1
      layout.segment_time: range(1,41)
      orders: 5,10,15,20
      seed: range(100,120)
      method: printed_full,printed_pickers
