"""Coverage-guided fuzzing of the parsers and the checker. See docs/contributing.md."""
