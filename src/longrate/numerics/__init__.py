"""Simulation, econometrics, quadrature and roots. Arrays only."""
