"""The Curves view: any model as a form, and its curve."""
