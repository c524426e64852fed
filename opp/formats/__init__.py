"""Files to and from the types of `opp.problem`."""
