"""From a table of places to a list of sites."""
