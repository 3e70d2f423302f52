"""The headline and the sections on screen."""
