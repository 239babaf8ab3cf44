"""The built-in problem generators."""
