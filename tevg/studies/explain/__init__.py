"""`solve --explain`: what a changed job would save or cost."""
