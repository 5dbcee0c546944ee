"""From tables to cash flows: which strips are lines, and on which side each one stands."""
