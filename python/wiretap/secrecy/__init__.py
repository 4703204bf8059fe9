"""Bounds on what Eve learns, and the reports that state them. See docs/secrecy.md."""

from .report import Extra, Figure, SecrecyReport
