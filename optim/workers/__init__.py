"""Where designs are scored: on threads, in local processes or on a cluster."""
