"""A result in sentences: its headline and its warnings."""
