"""What the procedures share: arguments, results, run lengths, walks, chains and goals."""
