"""The History view: from downloads to a proposed table."""
