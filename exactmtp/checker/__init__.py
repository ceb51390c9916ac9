"""The checker. It multiplies, adds and compares; it never searches."""
