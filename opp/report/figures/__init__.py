"""This package holds the parts that the figures of all reports share."""
