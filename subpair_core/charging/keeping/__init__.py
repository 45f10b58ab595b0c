"""Keeping a plan: going on from it, saving it, and opening it again."""
