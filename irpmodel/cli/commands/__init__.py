"""One module a command, each with `NAME`, `SUMMARY`, `ORDER`, `add_arguments` and `run`."""
