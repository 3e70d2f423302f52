"""What a chart does on a process that is not as it assumes, and the limit that mends it."""
