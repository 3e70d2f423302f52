"""What one sample is, in and out of control."""
