"""Numbers, intervals, errors and limits."""
