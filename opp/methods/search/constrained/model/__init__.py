"""An instance and its routes as arrays for compiled code."""
