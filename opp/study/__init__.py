"""Runs experiments: from Hydra's overrides to a folder of run records.

It has six parts, and each imports only those below it. Start reading at `sweep/execute.py`.

    sweep     Hydra's overrides in, a summary out.
    launch    Which machine and core runs which job.
    run       One job in one child process, to one record.
    results   The results folder: its records, and which of them are still good.
    identity  The hash of a method's code, and the versions that a record names.
    job       A config as plain data, and the instance that it stands for.
"""
