"""This package says why an event is unusual, and finds a normal stretch to compare it with."""
