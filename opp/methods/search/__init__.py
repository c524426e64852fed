"""The parts of the method `auto`. Its inner loops work on flat arrays and are compiled by Numba."""
