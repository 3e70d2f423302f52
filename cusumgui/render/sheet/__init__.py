"""An operator's sheet as a page to print, and as a workbook that calculates."""
