"""Far hills round the site: their outline, the files that hold it, and the sun that they hide."""
