name: full
params:  # false switches a part off
  load_bounds: true
