"""Where datasets are kept: bundled with Subpair, or in the user's data folder."""
