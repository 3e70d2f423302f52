"""What the procedures share to step through data: their recursions, and the run that results."""
