"""This package holds what all pages and figures share: a Gantt chart, a style and a shell."""
