"""The paper's curvatures, corollaries and teaching examples."""
