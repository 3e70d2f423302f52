"""The sections that several kinds share. Each module has its `Chapter`."""
