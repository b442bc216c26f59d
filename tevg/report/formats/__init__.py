"""A document as terminal text, JSON, CSV, Markdown, HTML or xlsx."""
