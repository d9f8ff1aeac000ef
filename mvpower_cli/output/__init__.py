"""Results become tables, files and pictures. Nothing here computes a probability."""
