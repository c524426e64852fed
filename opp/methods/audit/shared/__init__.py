"""What the two printed matheuristics share."""
