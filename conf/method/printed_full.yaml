name: printed_full
control: true  # control_time_limit applies
params:  # false repairs that fault
  copies_block: true  # by (8) to (12), a copy that is not chosen occupies its picker
  copies_wait: true  # by (13), it waits for the ride to its buffer
