"""The export takes a plan and its summary, and writes the lists and the page."""
