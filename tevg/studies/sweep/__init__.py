"""`sweep` and `front`: a row for each plan."""
