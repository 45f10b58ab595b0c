"""Times, amounts and points, as people write them."""
