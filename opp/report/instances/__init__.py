"""The runs on one instance, side by side: why each ends when it does, in words and on a page."""
