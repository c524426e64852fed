name: least_flow_time
_target_: least_flow_time.solve
params:
  laps_per_order: 1.5
