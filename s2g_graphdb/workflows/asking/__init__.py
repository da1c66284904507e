"""Questions on stored series, and the reports that answer them."""
