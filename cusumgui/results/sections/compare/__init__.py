"""The Compare section: the pinned designs beside the present one."""
