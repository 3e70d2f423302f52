"""The form as plain values: its entries, and the design that they make."""
