"""Light that arrives by way of the ground, surfaces, windows and mirrors."""
