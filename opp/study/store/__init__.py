"""The store takes finished runs, and keeps them as records in a results folder."""
