"""Methods that share nothing with the main solve: a Markov chain and simulation."""
