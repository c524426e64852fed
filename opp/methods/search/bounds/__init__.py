"""This package takes a flat instance, and gives lower bounds on its makespan."""
