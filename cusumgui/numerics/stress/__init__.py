"""Run lengths when the samples are not independent and normal with the sigma assumed."""
