"""Real modules and inverters: pvlib's CEC libraries, and PVsyst's PAN and OND files."""
