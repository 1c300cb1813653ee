"""A sky's hours as weighted directions."""
