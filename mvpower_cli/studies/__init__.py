"""YAML studies, their checks, and the papers' tables."""
