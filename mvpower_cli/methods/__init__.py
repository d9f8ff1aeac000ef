"""Ways to get from a statistic to its laws and its power. ``choice`` lists them."""
