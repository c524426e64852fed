# A grid sweep that launches only the jobs that the results folder lacks. opp runs it itself.
params: {}  # the grid
variations: []  # changes to the grid, each swept in turn; none means the grid itself
