"""A design, its file, and the ways to come by one."""
