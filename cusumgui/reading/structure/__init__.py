"""The role of each row and column, as the structure of the table shows it."""
