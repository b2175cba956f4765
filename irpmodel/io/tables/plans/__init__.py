"""Plans as tables, read and written."""
