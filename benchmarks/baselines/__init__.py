"""Plain methods to compare with, of the kind that one writes in a few lines."""
