"""Builds HTML and inline SVG as a tree, so that text can never be taken for markup."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element


def tag(name: str, /, *children: Element | str, **attributes: object) -> Element:
    """An element. In an attribute's name `_` stands for `-`, and a final one is dropped."""
    element = Element(
        name, {key.rstrip("_").replace("_", "-"): str(value) for key, value in attributes.items()}
    )
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif len(element):
            element[-1].tail = (element[-1].tail or "") + child
        else:
            element.text = (element.text or "") + child
    return element


def table(header: Sequence[str], rows: Iterable[Sequence[Element | str]], kind: str) -> Element:
    """A table that scrolls by itself in a window too narrow for it."""
    head = tag("thead", tag("tr", *(tag("th", title, scope="col") for title in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body, class_=kind), class_="scrolls")


def definitions(facts: Iterable[tuple[str, str]]) -> Element:
    return tag("dl", *(part for term, fact in facts for part in (tag("dt", term), tag("dd", fact))))


def remark(text: str) -> Element:
    return tag("p", text, class_="remark")
