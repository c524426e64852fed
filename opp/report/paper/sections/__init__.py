"""The sections of the report. One with nothing to show has no blocks, and is left out."""
