"""The simulation takes a plan, and gives how it fares when a floor follows it under chance.

It shares no code with the searches, so it can judge them. `experiment.py` tells the story.
"""
