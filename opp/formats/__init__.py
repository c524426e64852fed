"""This package turns files to and from the types of `opp.problem`."""
