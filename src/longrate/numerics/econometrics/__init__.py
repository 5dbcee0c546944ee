"""Estimators and statistical tests. Arrays in, records out."""
