"""This package reads a warehouse file, and returns its layout, bins and shifts."""
