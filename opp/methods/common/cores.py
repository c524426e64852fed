"""The number of cores that this process may use, and the default number of workers."""

_MAX_DEFAULT_WORKERS = 16


def available_cores() -> int:
    """Return the cores that this process may use, within its affinity and any container's quota."""
    from joblib import cpu_count

    return int(cpu_count())


def default_workers() -> int:
    return min(available_cores(), _MAX_DEFAULT_WORKERS)
