"""This package takes a timetable and a budget, and searches for a shorter one."""
