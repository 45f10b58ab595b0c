"""A ceiling on what any network within the money serves, by Lagrangian relaxation."""
