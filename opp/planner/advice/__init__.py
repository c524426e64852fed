"""The advice takes a wave, plans it in changed warehouses, and gives the changes that pay.

`adviser.py` tells the story.
"""
