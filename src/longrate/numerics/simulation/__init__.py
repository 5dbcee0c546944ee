"""Seeded Monte Carlo for the models that have no closed form. Arrays in, arrays out."""
