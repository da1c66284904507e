"""A series in memory: its values and times, and how pieces of it are joined."""
