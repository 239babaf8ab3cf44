"""The built-in kernel functions."""
