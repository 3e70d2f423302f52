"""The widgets of the form."""
