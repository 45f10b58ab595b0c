"""Results as sentences and tables, for pages, terminal and report alike."""
