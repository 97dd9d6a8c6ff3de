"""Equations and their properties. No files, no fitting."""
