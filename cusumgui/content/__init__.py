"""Text, tables and figures as plain values, and the formats of numbers. It knows no design."""
