"""What the user asked for: the record, its file, and running it."""
