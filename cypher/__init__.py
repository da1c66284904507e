"""The saved queries, one a file."""
