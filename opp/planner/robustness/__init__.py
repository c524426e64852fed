"""This package takes a plan or its folder, simulates it, and writes a record and a page."""
