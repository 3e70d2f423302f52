"""A total count, sample by sample, between the two columns of an acceptance table."""
