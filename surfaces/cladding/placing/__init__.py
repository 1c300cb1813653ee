"""From a part to its tiles: setting out the grid, seating each tile, and measuring the joints."""
