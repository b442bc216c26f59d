"""From a tree of text to a valid job. `validation` finds what refuses it, and `doubts` its warnings."""
