"""The `irp` command: flags in, library calls out."""
