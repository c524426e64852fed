"""The intake takes a user's tables, and gives the lines that can be planned."""
