"""Every plot and picture."""
