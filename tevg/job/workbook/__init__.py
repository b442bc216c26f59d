"""A whole job in one xlsx file."""
