"""Putting series into the store, moving them, and keeping them sound and up to date."""
