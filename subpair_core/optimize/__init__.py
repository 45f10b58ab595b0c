"""Set functions, algorithms and bounds: arrays in, arrays out, nothing about cities."""
