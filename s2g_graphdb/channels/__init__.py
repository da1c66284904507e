"""Several channels, judged together."""
