"""Changes of a problem that can be undone."""
