"""Users' text, made fit to show."""


def printable(text: str) -> str:
    """One line, with an escape for anything that a terminal or a viewer would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
