"""The four papers' tables, figures and quoted numbers, computed beside the printed ones."""
