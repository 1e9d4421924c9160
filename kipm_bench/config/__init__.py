"""Read a config, validate it, and expand it into run specs."""
