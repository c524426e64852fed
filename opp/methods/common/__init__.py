"""The methods share these parts, whatever their engine: options go in, and outcomes come out."""
