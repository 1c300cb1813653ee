"""The compiled solvers: one cell's curve, a module's highest peak, and curves joined into strings."""
