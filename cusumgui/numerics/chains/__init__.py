"""Charts whose statistic is one Markov chain, and not a series of walks."""
