"""The routing literature's benchmark files, and their solutions."""
