"""How data becomes a model's samples, its estimates and its tests of fit."""
