"""The tables of a plan that several reports share. Their columns are defined here."""
