"""Frozen records of parameters, each of which builds a curve."""
