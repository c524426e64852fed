"""The floor's dispatching policy, which turns a launch order and routes into start times."""
