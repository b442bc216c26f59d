"""`check` and `solve --hold`: today's settings, and the steps from there to the optimum."""
