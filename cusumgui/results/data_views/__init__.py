"""What each sort of procedure says and draws of its run on data."""
