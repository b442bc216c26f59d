"""Tables of tool life, as shops keep them: tests, wear readings and change logs."""
