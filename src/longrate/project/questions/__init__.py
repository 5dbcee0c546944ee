"""Step 3: the answers to what steps 1 and 2 left open. Start at `trials.py`."""
