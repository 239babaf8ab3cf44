"""Sweeps, tracking and reports."""
