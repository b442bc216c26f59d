"""CSV and xlsx files to rows of cells, and the headers that their columns go by."""
