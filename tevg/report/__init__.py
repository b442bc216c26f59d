"""Tables, files and pictures. No machining arithmetic."""
