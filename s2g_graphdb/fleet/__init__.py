"""Many files into the store."""
