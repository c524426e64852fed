"""Hedging takes a schedule for exact pick times, and plans for times that vary.

It gives what a floor can follow: a launch order, each container's route, and a cap on the
containers under way. It also says how they are likely to fare. `hedging.py` tells the story.
"""
