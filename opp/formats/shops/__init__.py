"""Job shops and flexible job shops as text, read as order-picking instances with no travel.

`splitting` finds the shops in a text, and `layouts` reads the numbers of one.
"""
