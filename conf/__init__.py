"""The default configuration and the presets."""
