"""From cash flows and a curve to a decision."""
