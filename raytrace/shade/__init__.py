"""Second looks at cells that a shadow's edge crosses."""
