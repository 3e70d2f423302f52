"""What is wrong with a baseline, and the designs that allow for it."""
