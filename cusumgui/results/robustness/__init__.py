"""A chart's ARLs on processes that are not as it assumes."""
