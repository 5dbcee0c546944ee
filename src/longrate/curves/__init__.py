"""Discount curves: a log discount factor for each horizon."""
