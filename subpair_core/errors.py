"""The one exception that Subpair raises for bad input."""


class SubpairError(ValueError):
    """Bad input. The message names the cause and is fit to show to a user.

    Parameters
    ----------
    *args
        The message, as for any `ValueError`.

    Examples
    --------
    >>> from subpair_core import Scenario
    >>> try:
    ...     Scenario(n=0)
    ... except SubpairError as error:
    ...     print(error)
    n must be a whole number of at least 1, not 0.
    """
