"""What a kind of procedure is built from: a plan, a case and chapters."""
