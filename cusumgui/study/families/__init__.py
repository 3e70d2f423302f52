"""The plans and cases that all charts share, and those that all tests do."""
