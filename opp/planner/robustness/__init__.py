"""Whether a plan will hold: from its folder, through the simulation, to a record and a page."""
