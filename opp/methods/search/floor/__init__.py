"""`auto` under floor limits, shifts, release and due times, and free sequence."""
