"""What the user wrote: the schema, its checks, tool lists, the loader and overrides."""
