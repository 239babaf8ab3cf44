"""Readers for problem files. Nothing that is read is unpickled or evaluated."""
