"""Light that arrives straight from the sun and the sky."""
