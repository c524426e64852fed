"""From a planner's spreadsheets to an instance, and from its schedule to pick lists."""
