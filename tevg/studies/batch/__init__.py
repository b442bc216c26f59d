"""`batch`: many jobs, compared with a baseline."""
