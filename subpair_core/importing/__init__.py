"""From users' files to datasets, lists of sites and driving times."""
