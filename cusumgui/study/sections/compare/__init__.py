"""The present design beside the pinned ones."""
