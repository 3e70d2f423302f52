"""The dialog that previews and saves a report or an operator's sheet."""
