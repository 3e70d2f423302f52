"""A figure on screen, on paper and as a picture."""
