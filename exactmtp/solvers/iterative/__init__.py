"""Methods that close a gap step by step: the paper's descents, and Newton's method for smooth costs."""
