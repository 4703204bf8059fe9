"""What every other package shares: errors, arrays, files, statistics and linear codes."""
