"""The search for sites and ports, on arrays alone."""
