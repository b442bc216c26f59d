"""The line in plain metric numbers, its equations, a plan and the result."""
