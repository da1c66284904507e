"""What only Bloom runs: suggestions for search phrases, and scene actions."""
