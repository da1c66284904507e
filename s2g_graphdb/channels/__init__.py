"""This package judges the channels of a series together."""
