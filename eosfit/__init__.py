"""Fit equations of state to measurements."""

__version__ = "0.1.0"
