"""What the user wrote: readers, units, the schema, and errors with file and line."""
