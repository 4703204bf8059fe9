"""Files as messages: into recordings, and back under their names."""
