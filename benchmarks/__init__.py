"""Speed and quality figures, each beside its baseline from the same run: `make bench`."""
