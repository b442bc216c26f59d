"""Text as people type it: files, YAML, numbers, quantities and sizes, and errors with their place."""
