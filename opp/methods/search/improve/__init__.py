"""Making a schedule shorter."""
