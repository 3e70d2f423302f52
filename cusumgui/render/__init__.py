"""Tables and figures to the screen, PDF, CSV and XLSX."""
