"""The store takes finished runs, keeps them as records, and says which jobs are still to do."""
