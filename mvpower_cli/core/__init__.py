"""Numerics that know nothing of options, files or printing.

The last axis of an array runs over designs, and ``rows`` picks some of them. A design whose
computation fails gets NaN, which the layers above turn into a message.
"""
