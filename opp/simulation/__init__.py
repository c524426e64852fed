"""Running a plan under chance, as a floor would follow it. It shares no code with the search."""
