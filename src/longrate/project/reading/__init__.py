"""Step 1: from a project to its cash flows. Start at `flows.py`."""
