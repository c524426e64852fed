# The sweeps that made this folder. They run from its sources/, where that exists.
opp-run --config-dir conf method=ranked,full engine=cpsat instance=shops jobs=1 out=repeated
