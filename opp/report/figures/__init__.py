"""The figures. Each function returns one matplotlib figure."""
