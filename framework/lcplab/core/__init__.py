"""The interfaces, the driver and the linear algebra. Needs only NumPy and SciPy."""
