"""The ways to breed the next generation, and the operators that they share."""
