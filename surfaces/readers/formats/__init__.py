"""One reader for each file format. Each has `read(path)`, which returns a Reading."""
