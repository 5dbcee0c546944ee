"""From a history to a stepped table, with its evidence."""
