"""From single walks to run lengths: their distributions, moments and delays."""
