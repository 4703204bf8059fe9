"""The doctor: checks of an installation, and their cures."""

from .run import command

__all__ = ["command"]
