"""The columns of runs.csv, whose names a method cannot give to its own measures."""

# Programs may read runs.csv by position, so a new column goes last. The settings that the runs
# vary come between the middle columns and the last ones.
FIRST_COLUMNS = [
    *("instance", "layout", "orders", "seed", "method", "engine", "time_limit", "status"),
    *("makespan", "lower_bound", "gap", "seconds"),
    *(f"step{n}_{field}" for n in (1, 2) for field in ("status", "objective", "seconds")),
    *("audit", "violations", "key", "reading", "objective", "objective_bound", "cpu_seconds"),
]
MIDDLE_COLUMNS = ["scenario", "variant", "excess"]
LAST_COLUMNS = [
    *("source", "lines", "pickers", "buffers", "folder", "lateness", "message", "peak_mb"),
    *("caveat", "primal_integral", "order_count", "flow_time", "laps", "utilisation"),
]
RUN_COLUMNS = frozenset([*FIRST_COLUMNS, *MIDDLE_COLUMNS, *LAST_COLUMNS])
