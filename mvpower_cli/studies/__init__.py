"""YAML studies and their checks."""
