"""One request, and the one path from it to an investment."""
