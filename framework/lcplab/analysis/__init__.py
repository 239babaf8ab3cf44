"""Kernel checks, bounds and the audit of the theory."""
