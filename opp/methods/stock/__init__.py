"""This package takes ordered quantities and stock, and says which buffer fills each line."""
