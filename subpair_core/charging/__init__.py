"""Networks of charging ports: what they cost, and what they serve."""
