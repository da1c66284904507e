"""This package stores what users say about a series: labels, marks and mutes."""
