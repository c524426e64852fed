"""The rules that the checker applies, one named function each."""
