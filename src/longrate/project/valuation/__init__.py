"""Step 2: from cash flows to values. Start at `value.py`."""
