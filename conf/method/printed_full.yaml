name: printed_full
control: true  # control_time_limit applies
