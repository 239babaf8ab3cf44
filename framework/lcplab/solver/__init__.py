"""The two ways in: `run` studies a method, `solve` gets an answer."""
