"""A file for each test statistic: its generating functions, its scale and how to draw it."""
