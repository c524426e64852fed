# One job: one instance and one method. A sweep may vary any value above `out`.
defaults:
  - _self_
  - layout: L1
  - method: full
  - plugins
  - experiment: null

# The instance: your own files, or else the generator's.
instance: null  # a file, a folder or a pattern
instance_format: null  # job-shop or flexible, for a file that can be read as both
orders: 5
seed: 0
stock_rule: per_order  # or shared
layout:  # changes to whichever layout is chosen
  travel_scale: 1  # multiplies the time of every segment, which is then rounded up
  picker_count: null  # replaces its pickers by so many, spread evenly over the buffers
generator:
  common_orders: false  # true gives every layout and order count the same orders for a seed
  regular_locations: 20  # per buffer
  extra_locations: 8  # per buffer, for products that also have a regular location elsewhere
  min_lines: 1
  max_lines: 5
  min_pick_time: 1
  max_pick_time: 30
  min_quantity: 1
  max_quantity: 10
  stock: null  # units per location; null is always enough
  _target_: null  # module.function(instance, seed, **params), which changes each instance
  params: {}  # for that function, as in generator.params.NAME=VALUE
storage:  # changes to the stock, for the same orders
  single_location: false  # true leaves each product its regular location alone
  cover: null  # each product's stock, in percent of what is ordered
  split_lines: never  # or needed, or always
floor:  # null is no limit
  places: null  # containers per buffer
  max_containers: null
  launch_interval: null

# The solver.
engine: null  # cpo or cpsat; null is the method's default
time_limit: 300  # seconds
control_time_limit: null  # a lower limit for the methods marked as control, or {METHOD: seconds}
workers: 1
solver_seed: 0
iterations: null  # bounds auto by work instead of time
solver_params: {}  # for the engine, as in +solver_params.NAME=VALUE
log: false  # true keeps the engine's log as logs/KEY.log

# The sweep. These are no part of a run's key.
out: results/runs
jobs: null  # at once; null is the cores divided by workers
memory_limit: null  # megabytes for a run and its children; null is none
rerun: null  # caveats solves the finished runs that have a caveat again, and all every run

hydra:
  mode: MULTIRUN
  job:
    name: opp
    chdir: false
  output_subdir: null
  run:
    dir: ${out}
  sweep:
    dir: ${out}
    subdir: .
  help:
    app_name: opp-run
    header: Solve one instance with one method, or sweep over any config values.
    footer: "Example: opp-run -m layout=L1,L2 orders=5,10 seed=0,1 method=full,pickers out=DIR"
