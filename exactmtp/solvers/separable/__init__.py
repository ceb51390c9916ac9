"""The paper's descents, Theorem 4, and smooth costs."""
