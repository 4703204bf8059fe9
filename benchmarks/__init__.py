"""Speeds as ratios to a peer measured in the same run: ./gr-wiretap bench [NAME ...]."""
