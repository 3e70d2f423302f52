"""A file, to a table, to the samples that the user means. Nothing here knows a chart.

`reader.read` takes a `DataSource` (where the data is, and the user's choices) and a `Wanted`:

1. `formats` turns the bytes of a text or workbook into sheets: streams of rows of cells.
2. `structure` finds, from the first rows, the header, each column's type and each column's role.
   It then sorts all rows into samples and the rest: summaries, remarks, other series.
3. `values` turns the chosen columns into numbers of one unit, and groups them into samples.

`cells` says what a single cell holds, for all three. What the data leaves open becomes a `Doubt`,
under whose likeliest answer it is read, or a `Question` that stops it (`asking`). The other
readings of a row are in `structure.doubts`. `survey` guesses what is wanted with no design.

The thresholds are rules of thumb, not estimates. Each is named at the top of its module.
"""
