"""What the text of one cell is: a number, a quantity, a date, a duration or a word."""
