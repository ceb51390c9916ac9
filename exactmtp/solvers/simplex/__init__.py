"""The search for an optimal basis: HiGHS with iterative refinement, then exact pivots if that fails."""
