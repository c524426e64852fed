name: printed_tied
control: true  # control_time_limit applies
