"""Models of the real rate, scored on what later happened."""
