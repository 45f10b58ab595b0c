"""How good a selection is: certificates from pairs, and the ceilings."""
