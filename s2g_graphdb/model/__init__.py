"""A fitted detector as a whole: fitting it, freezing it, and scoring a stream with it."""
