name: printed_pairwise
control: true  # control_time_limit applies
