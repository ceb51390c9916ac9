"""Results and verdicts as a person reads them. Exact fractions are left to Python, JSON and certificates."""
