"""From pattern graphs to scores and anomalies."""
