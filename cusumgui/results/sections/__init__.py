"""The sections that most procedures share. Each is a tab, and a part of the report."""
