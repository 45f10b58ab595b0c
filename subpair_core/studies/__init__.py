"""Questions that take many plans to answer: curves, sweeps and timings."""
