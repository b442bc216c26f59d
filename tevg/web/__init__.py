"""The page of `tevg serve`. It holds its files in memory, and every figure comes from the commands' code."""
