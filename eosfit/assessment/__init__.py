"""Deviations, statistics and checks of physical behavior."""
