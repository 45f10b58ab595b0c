"""The words that every reader's one-line summary shares."""


def counted(number: float, noun: str) -> str:
    text = f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
    return f"{text} {noun}{'s' * (text != '1')}"


def ending(lost: int, noun: str = "row") -> str:
    return f"; {counted(lost, noun)} left out." if lost else "."
