"""The estimate of the segment time, the one number that is taken from the paper's results."""
