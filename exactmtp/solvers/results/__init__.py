"""What a solution method returns, and the checked `Result` that is built from it."""
