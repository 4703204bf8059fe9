"""A sweep's results, and their file, table and figure."""
