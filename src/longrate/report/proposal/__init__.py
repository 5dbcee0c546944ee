"""A proposal: its derivation and its table, then what they rest on and how far they could move."""
