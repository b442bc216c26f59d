"""Every key of a job, and how its text becomes a value."""
