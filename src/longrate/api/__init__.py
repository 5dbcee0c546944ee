"""The public functions: they turn names, paths and DataFrames into records, and call down."""
