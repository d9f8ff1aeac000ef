"""From a question to rows of results: one solver for power, size and effect, for every test."""
