"""Today's settings, and all that a job may then leave out."""
