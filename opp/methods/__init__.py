"""The solution methods. Each module here is one method: see `registry.Method`."""
