"""The one exception that Subpair raises for bad input."""


class SubpairError(ValueError):
    """Bad input. The message names the cause and is fit to show to a user."""
