"""From the cells of the chosen columns to numbers, labels and subgroups."""
