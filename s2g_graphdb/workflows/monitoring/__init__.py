"""This package monitors stored series: it reads feeds, sends alerts and stores the state."""
