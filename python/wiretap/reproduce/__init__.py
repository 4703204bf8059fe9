"""The papers' figures and tables, computed afresh and set beside the published values."""
