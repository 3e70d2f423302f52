"""What the window opens, saves and remembers."""
