"""From codes to links: framing of bytes, files to recordings, simulation and sweeps."""
