"""This package measures how alike two series, two anomalies or two stretches are."""
