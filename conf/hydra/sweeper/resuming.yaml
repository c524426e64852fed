# Hydra's grid sweep, launching only the jobs that the results folder lacks.
_target_: hydra_plugins.opp.ResumingSweeper
params: {}  # the grid
variations: []  # changes to the grid, each swept in turn; none means the grid itself
