"""The charts of the data, and what can be marked and chosen on them."""
