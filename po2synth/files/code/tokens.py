"""Source text as a tree: tokens without the comments, and a group for each pair of brackets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pygments.token import Comment, Name, Number, String

from po2synth.base.errors import InputError
from po2synth.files.code import languages
from po2synth.files.code.languages import CONDITION, DEFINITION, Language
from po2synth.files.values.arrays import check_nesting, check_value_count

_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_PIECES_A_VALUE = 8
_LONGEST_TEMPLATE = 12
_LONGEST_HEADS = 99
_NEVER, _ALWAYS = "0", "1"


@dataclass(eq=False)
class Conditional:
    """An `#if` or `` `ifdef ``, with a label for each of its branches."""

    line: int
    labels: list[str] = field(default_factory=list)

    @property
    def outcomes(self) -> list[str]:
        """The labels of the branches that may be taken, with `else` for none."""
        is_complete = "else" in self.labels or _ALWAYS in self.labels
        return [label for label in self.labels if label != _NEVER] + ["else"] * (not is_complete)


class IfBranch(NamedTuple):
    conditional: Conditional
    label: str


@dataclass(slots=True, eq=False)
class Token:
    """A group's `text` is its opening bracket. `branches` are those that the token lies in."""

    kind: Literal["name", "number", "string", "mark", "group"]
    text: str
    line: int
    is_spaced: bool = True
    starts_line: bool = False
    is_in_macro: bool = False
    branches: tuple[IfBranch, ...] = ()
    items: list["Token"] = field(default_factory=list)
    is_closed: bool = False

    @property
    def word(self) -> str:
        return self.text.lower()

    def opens(self, brackets: str) -> bool:
        return self.kind == "group" and self.text in brackets and self.text != ""


Tokens = Sequence[Token]


def tokenise(text: str, language: Language) -> list[Token]:
    """A bracket without its partner is no error yet, since it may stand in a title."""
    stack = [Token("group", "", 0)]
    for token in _Scanner(language).tokens(text):
        # `#if` and `#else` may each open a bracket, which one partner closes after the `#endif`.
        while token.branches and _are_alternatives(stack[-1], token):
            stack[-2].items.append(Token("mark", ";", stack.pop().line))
        closed = [at for at, g in enumerate(stack) if _CLOSERS.get(g.text) == token.text]
        if closed:
            stack[closed[-1]].is_closed = True
            _close_alternatives(stack[closed[-1]], stack[closed[-1] - 1].items)
            del stack[closed[-1] :]
        elif token.text != ">" or language.is_script or not _fold_template(stack[-1].items):
            stack[-1].items.append(token)
            if token.kind == "group":
                check_nesting(len(stack))
                stack.append(token)
    return stack[0].items


def _are_alternatives(first: Token, second: Token) -> bool:
    """Whether they lie in different branches of one conditional."""
    pairs = zip(first.branches, second.branches, strict=False)
    return any(a.conditional is b.conditional and a.label != b.label for a, b in pairs)


def _close_alternatives(group: Token, siblings: Tokens) -> None:
    for other in siblings[-_LONGEST_HEADS:] if group.branches else ():
        if other.opens(group.text) and not other.is_closed and _are_alternatives(other, group):
            own = group.branches[-1]
            other.items += [token for token in group.items if own not in token.branches]
            other.is_closed = True


def _fold_template(items: list[Token]) -> bool:
    """At a `>`, make a group of the `<int16_t, 7>` that it ends, if it ends one."""
    for at in range(len(items) - 1, max(len(items) - _LONGEST_TEMPLATE, 0), -1):
        token = items[at]
        if token.kind == "mark" and token.text == "<" and items[at - 1].kind == "name":
            token.kind, token.items, token.is_closed = "group", items[at + 1 :], True
            del items[at + 1 :]
            return True
        if token.kind == "mark" and token.text not in ",+-*":
            break
    return False


class _Scanner:
    """Drops comments, follows the conditionals, and spells `#define A 1` as `; A = 1 ;`."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.line = 1
        self.branches: tuple[IfBranch, ...] = ()
        self.spellings: dict[str, str] = {}

    def tokens(self, text: str) -> Iterator[Token]:
        is_spaced = starts_line = is_live = True
        is_in_macro = is_macro_name = False
        for kind, piece in self._pieces(text):
            if kind is CONDITION:
                self._follow(piece)
                is_live = not any(branch.label == _NEVER for branch in self.branches)
            if kind in (DEFINITION, languages.INCLUSION) or (piece == "\n" and is_in_macro):
                is_in_macro = is_macro_name = kind is DEFINITION
                if is_live:
                    yield Token(
                        "mark", "#include" if kind is languages.INCLUSION else ";", self.line
                    )
            if kind in Comment or piece.isspace() or (piece[0] in ".\\" and piece[-1] == "\n"):
                is_spaced, starts_line = True, starts_line or piece == "\n"
            elif is_live:
                place = self.line, is_spaced, starts_line, is_in_macro, self.branches
                yield self._classified(Token("mark", piece, *place), kind)
                if is_macro_name:
                    yield Token("mark", "=", self.line)
                is_spaced = starts_line = is_macro_name = False
            self.line += piece.count("\n")

    def _pieces(self, text: str) -> Iterator[tuple[Any, str]]:
        """Pygments' tokens, with each string in one piece and a comment apart from its line end."""
        string: list[str] = []
        lexed = languages.lexer_for(self.language).get_tokens_unprocessed(text + "\n")
        for count, (_, kind, piece) in enumerate(lexed):
            check_value_count(count // _PIECES_A_VALUE)
            if kind is languages.UNCLOSED:
                raise InputError(f"the /* on line {self.line} is never closed. Is it cut off?")
            if kind in String:
                string.append(piece)
                continue
            if any(string):
                yield String, "".join(string)
            string = []
            if kind in Comment and piece.endswith("\n"):
                yield from ((kind, piece[:-1] or " "), (Comment, "\n"))
            elif piece:
                yield kind, piece

    def _classified(self, token: Token, kind: Any) -> Token:
        if kind in Name:
            token.kind, token.text = "name", token.text.lstrip("`").replace("->", ".")
            if self.language.name == "VHDL":  # which ignores case
                token.text = self.spellings.setdefault(token.word, token.text)
        elif kind in Number or kind is String:
            token.kind = "string" if kind is String else "number"
        elif token.text in _CLOSERS:
            token.kind = "group"
        return token

    def _follow(self, directive: str) -> None:
        keyword, *words = re.findall(r"\w+|!(?!=)", directive)
        if keyword.startswith("if"):
            conditional = Conditional(self.line)
        elif self.branches:
            conditional, self.branches = self.branches[-1].conditional, self.branches[:-1]
        else:
            return
        if keyword == "endif":
            return
        words = ["not"] * keyword.endswith("ndef") + [w for w in words if w != "defined"]
        label = "_".join(words).replace("!", "not")[:200] or "else"
        if conditional.labels[:1] == [_ALWAYS]:
            label = _NEVER
        elif label != _NEVER and label in conditional.labels[-99:]:
            label = f"line{self.line}"
        conditional.labels.append(label)
        self.branches += (IfBranch(conditional, label),)
        check_nesting(len(self.branches))


def split(tokens: Tokens, *separators: str) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.word in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def position(tokens: Tokens, *words: str) -> int | None:
    for at, token in enumerate(tokens):
        if token.text.lower() in words:
            return at
    return None


def is_numbers(tokens: Tokens) -> bool:
    return all(token.kind == "number" or token.text in ",+-" for token in tokens)


def leaves(tokens: Tokens) -> Iterator[Token]:
    for token in tokens:
        yield from leaves(token.items) if token.kind == "group" else (token,)


def spelling(tokens: Tokens) -> str:
    """Enough of the tokens' text for a message or a name."""
    text = ""
    for token in tokens[:20]:
        inside = spelling(token.items) + _CLOSERS.get(token.text, ">") * (token.kind == "group")
        text += " " * token.is_spaced + token.text + inside
    return text.strip()
