"""Measurements of speed and accuracy that take too long, or vary too much, to be tests."""
