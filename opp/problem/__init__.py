"""The problem itself: its data, its checker and its generator. No solver and no files."""
