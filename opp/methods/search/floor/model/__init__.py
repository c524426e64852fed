"""This package turns an instance into arrays and routes that compiled code can read."""
