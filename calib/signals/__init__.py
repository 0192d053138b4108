"""Counting cycles and measuring loops, on arrays."""
