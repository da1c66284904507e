"""This package raises alerts on new rows as they arrive, from earlier rows alone."""
