"""The s2g command."""
