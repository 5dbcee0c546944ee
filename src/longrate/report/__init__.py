"""Results as text, CSV, JSON, charts, web pages and workbooks. Formats; never estimates."""
