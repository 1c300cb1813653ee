"""A result's surfaces handed over to CAD, BIM and the fabricator."""
