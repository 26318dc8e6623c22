"""The HTML report on a run: one file, which works offline."""
