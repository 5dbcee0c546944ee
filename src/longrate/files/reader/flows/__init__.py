"""From tables to cash flows: which lines are lines, and on which side each one stands."""
