"""What is stored in files."""
