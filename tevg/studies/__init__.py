"""Many solves or none: sweep, front, batch, check, explain, fit."""
