"""The exact model of the floor, shifts, release and due times, and stages, in any combination."""

from opp.methods.cpsat.floor.solve import solve_floor

__all__ = ["solve_floor"]
