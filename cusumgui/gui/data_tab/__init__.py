"""The Data tab: the design run on the user's own data."""
