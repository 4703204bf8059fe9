"""Error curves: many points, each to a count of errors, on threads or on a cluster."""
