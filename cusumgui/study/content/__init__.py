"""What every section is made of: text, tables and figures."""
