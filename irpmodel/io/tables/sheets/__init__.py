"""From a file or a data frame to a table: its cells, header, units and labels."""
