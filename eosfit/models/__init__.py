"""Equations and their properties. No fitting, and no files except in `storage`."""
