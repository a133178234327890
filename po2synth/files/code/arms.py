"""Follows `case` tables and `if` chains, to tell which index a statement stands under."""

from dataclasses import dataclass, field
from typing import NamedTuple

from po2synth.files.code.languages import Language
from po2synth.files.code.tokens import Token, Tokens, split

_BLOCK_WORDS = ("begin", "end", "then", "loop", "generate", "endcase", "initial", "assign", "else")
_SUITE_WORDS = ("if", "elif", "else", "for", "while", "with", "try", "except", "def", "class")
_DEEPEST = 99
DEFAULT_LABEL = [Token("name", "default", 0)]


@dataclass(eq=False)
class CaseTable:
    """One `case`, or one chain of tests on the same `subject`."""

    line: int
    subject: str = ""
    is_closed: bool = True


class Arm(NamedTuple):
    table: CaseTable
    labels: list[list[Token]]


def comparison(test: Tokens) -> tuple[str, list[Token]] | None:
    """The `n` and the `3` of `(n == 3)`."""
    inside = test[0].items if len(test) == 1 and test[0].opens("(") else test
    sides = split(inside, "=", "==")
    if len(sides) != 2 or not all(sides) or "mark" in [t.kind for t in sides[0] + sides[1][1:]]:
        return None
    return sides[0][0].text, sides[1]


@dataclass
class Arms:
    """The tables that are open in one block. An `if` holds only for the statement after it."""

    language: Language
    cases: list[Arm] = field(default_factory=list)
    chain: CaseTable | None = None
    tested: Arm | None = None

    @property
    def current(self) -> Arm | None:
        return self.tested or (self.cases[-1] if self.cases and self.cases[-1].labels else None)

    def within(self, clause: Tokens, at: int) -> "Arms":
        """For the block that the group at `at` opens."""
        if at >= 2 and clause[at - 2].word == "switch":
            return Arms(self.language, [Arm(CaseTable(clause[at].line), [])])
        current = self.current if clause[at].opens("{") else None
        return Arms(self.language, [current] if current else [])

    def past_control(self, target: Tokens) -> Tokens:
        """Takes note of the keywords and labels that begin a statement, and returns the rest."""
        if self.language.is_script:
            is_suite = target and target[0].word in _SUITE_WORDS
            return split(target, ":")[-1] if is_suite else target
        is_vhdl, is_hdl = self.language.name == "VHDL", self.language.is_hdl
        start = 0
        labels: list[list[Token]] = []
        for at, token in enumerate(target):
            word, previous = token.word, target[at - 1].word if at else ""
            if word == "endcase" or (previous, word) == ("end", "case"):
                if self.cases:
                    self.cases.pop().table.is_closed = True
                labels = []
            elif word in ("case", "casez", "casex") and is_hdl:
                opened = Arm(CaseTable(token.line, is_closed=False), [])
                self.cases = [*self.cases[-_DEEPEST:], opened]
                start, labels = at + 2, []
            elif word == ("=>" if is_vhdl else ":") and self.cases and previous != "begin":
                labels += split([t for t in target[start:at] if t.word != "inside"], ",", "|")
                self.cases[-1] = Arm(self.cases[-1].table, labels)
                start = at + 1
            elif word == "default" and self.cases and is_hdl:  # Verilog needs no colon after it
                self.cases[-1] = Arm(self.cases[-1].table, [[token]])
            elif word in ("if", "elsif") and previous != "end":
                self._test(target[at + 1 : at + (9 if is_vhdl else 2)], token.line)
            elif word == "else" and self.chain:
                self.tested = Arm(self.chain, [DEFAULT_LABEL])
            if word in (*_BLOCK_WORDS, "when", "select") or (word == "case" and not is_hdl):
                start = at + 1
        return target[start:]

    def _test(self, test: Tokens, line: int) -> None:
        compared = comparison(test)
        if compared is None:
            self.chain = self.tested = None
            return
        if self.chain is None or self.chain.subject != compared[0]:
            self.chain = CaseTable(line, compared[0])
        self.tested = Arm(self.chain, [compared[1]])
