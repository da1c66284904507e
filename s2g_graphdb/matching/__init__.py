"""How alike two series, or two anomalies, are."""
