"""The light stage, and the ways in which it finds light."""
