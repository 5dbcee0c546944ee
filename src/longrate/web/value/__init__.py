"""The server's side of the Value view. A project travels as the keys of its file."""
