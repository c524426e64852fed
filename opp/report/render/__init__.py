"""This package takes a report's content, and returns its pages, tables and image files."""
