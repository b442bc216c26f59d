"""A new job for a shop's own table: a draft as data, which is then written as YAML or as a workbook."""
