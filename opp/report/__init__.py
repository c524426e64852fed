"""Records to tables, figures and pages. Nothing here solves."""
