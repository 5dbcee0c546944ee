"""Project files and frozen valuations, in and out."""
