"""All that uses floats to suggest an answer."""
