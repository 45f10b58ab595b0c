"""How sites are picked, and the limits on a pick."""
