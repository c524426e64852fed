"""Jobs: a config as plain data, and the instance, the method and the files that it stands for.

`job.py` validates a config and derives its key. `instances.py` finds or generates the instance,
and `method_files.py` and `user_modules.py` find the user's own files and code.
"""
