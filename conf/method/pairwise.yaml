name: pairwise
control: true  # control_time_limit applies
