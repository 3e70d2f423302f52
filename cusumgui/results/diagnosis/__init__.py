"""What a baseline shows of the real process, and the limit or the model that suits it."""
