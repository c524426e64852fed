"""Arguments, progress and messages. Commands import what they need only when they run."""
