"""What the methods share, whatever the engine."""
