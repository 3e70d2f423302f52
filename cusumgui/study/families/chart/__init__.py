"""What the kinds of control chart share."""
