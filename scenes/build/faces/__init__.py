"""Which faces of a model a surface takes."""
