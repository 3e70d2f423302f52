"""Two CUSUM statistics together, where the one-sided formula is not exact."""
