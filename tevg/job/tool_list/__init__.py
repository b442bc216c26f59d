"""A table of tools, turned into the keys that the job file would hold."""
