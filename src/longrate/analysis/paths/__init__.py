"""Discounting simulated damages along their own consumption paths."""
