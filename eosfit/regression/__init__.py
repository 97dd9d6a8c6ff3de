"""Residuals, weighted least squares, term selection, constraints and uncertainty. No files."""
