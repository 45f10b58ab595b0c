"""All singles and pairs of a function, worked out once."""

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.caching import read_only
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.set_function import PairwiseFunction, SetFunction, require_sets

MAX_SITES = 10_000
_GAINS_IN_A_BATCH = 2_000_000


class PairTable(PairwiseFunction):
    """All singles and pairs of a function, worked out once.

    With it a pairwise step costs O(|X|), however costly the function itself is.

    Parameters
    ----------
    f : Coverage or Oracle
        The function. Later pairwise selections do not evaluate it.

    Raises
    ------
    SubpairError
        If `f` has over 10,000 sites, or allows no pairs.

    Examples
    --------
    >>> from subpair_core import Coverage, select
    >>> table = PairTable(Coverage([[1, 1, 0], [1, 0, 0], [0, 0, 1]], demand=[5, 3, 2]))
    >>> select(table, 2, "optimistic").order
    [0, 2]
    """

    max_set_size = 2

    def __init__(self, f: SetFunction) -> None:
        require_sets(f, 2, "A table of pairs")
        if f.size > MAX_SITES:
            raise SubpairError(
                f"A table of pairs holds at most {MAX_SITES:,} sites, not {f.size:,}."
            )
        self.size, self.total, self._singles = f.size, f.total, f.singles()
        self.supermodular_conditioning = f.supermodular_conditioning
        self.elements, self._source = f.elements, f
        self._gains = np.empty((f.size, f.size))
        sites, step = np.arange(f.size)[:, None], max(_GAINS_IN_A_BATCH // f.width, 1)
        for start in range(0, f.size, step):
            self._gains[start : start + step] = f.gains_given_each(sites[start : start + step])
        self._gains = read_only(self._gains)

    def __repr__(self) -> str:
        return f"<PairTable: {self.size:,} sites>"

    def singles(self) -> Floats:
        """f(x) for every site x.

        Returns
        -------
        ndarray
            Read-only.

        Examples
        --------
        >>> from subpair_core import Oracle
        >>> PairTable(Oracle(len, size=3)).singles()
        array([1., 1., 1.])
        """
        return self._singles

    def gains_after(self, site: int) -> Floats:
        """f(x | site) for every other site x.

        Parameters
        ----------
        site : int
            A valid site index; it is not checked.

        Returns
        -------
        ndarray
            One number for each site; that of `site` itself means nothing.

        Examples
        --------
        >>> from subpair_core import Oracle
        >>> PairTable(Oracle(len, size=3)).gains_after(0)[1:]
        array([1., 1.])
        """
        row: Floats = self._gains[site]
        return row

    def check_assumptions(self) -> None:
        """Check the values seen so far against what the bounds assume.

        Raises
        ------
        SubpairError
            If they show that the function is negative, not monotone or not submodular.

        Examples
        --------
        >>> from subpair_core import Oracle
        >>> PairTable(Oracle(len, size=3)).check_assumptions()
        """
        self._source.check_assumptions()
