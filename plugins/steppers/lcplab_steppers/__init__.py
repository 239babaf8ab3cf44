"""The built-in steppers."""
