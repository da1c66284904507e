"""This package answers questions about stored series, as tables and reports."""
