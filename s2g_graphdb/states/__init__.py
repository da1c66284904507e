"""Finds what a series normally does, and when: its states, and the episodes in which each holds."""
