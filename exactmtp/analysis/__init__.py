"""The questions after the optimum: how it changes, and what else is optimal."""
