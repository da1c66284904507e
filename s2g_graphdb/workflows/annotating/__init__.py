"""What people tell the store: labels, marks and mutes."""
