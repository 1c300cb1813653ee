"""What rays can meet, how one ray finds it, and the triangles whose light is wanted."""
