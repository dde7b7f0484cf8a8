"""From a text file or a workbook to rows of cells, and from cells to labels and numbers."""
