"""The store's own statements. They are not part of the public contract."""
