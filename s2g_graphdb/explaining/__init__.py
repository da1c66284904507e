"""Why an event is unusual, and the normal stretch to compare it with."""
