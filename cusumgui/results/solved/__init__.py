"""A design with its solved procedure, from which every section is made."""
