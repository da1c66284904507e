"""Measures of accuracy. Each takes predictions, so that every method is scored alike."""
