"""Users' files: tables in, model files in and out."""
