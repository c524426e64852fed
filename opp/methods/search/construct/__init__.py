"""Building a schedule from nothing."""
