"""Dollars in words: exactly as given, or as roughly as a model deserves."""

_LARGE = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))


def exact(dollars: float) -> str:
    """$1,250,000, with cents only where there are some."""
    return f"${dollars:,.2f}".removesuffix(".00")


def rough(dollars: float) -> str:
    """To two digits: $35 million, $1.2 billion, $880,000."""
    rounded = float(f"{dollars:.2g}")
    for size, name in _LARGE:
        if rounded >= size:
            return f"${rounded / size:,g}{name}"
    return exact(rounded)
