"""Finds what a tree of tokens declares and assigns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from po2synth.files.code.arms import Arm, Arms
from po2synth.files.code.languages import Language
from po2synth.files.code.tokens import Token, Tokens, is_numbers, position, spelling, split

_UPDATES = ("+=", "-=", "*=", "/=", "|=", "&=", "^=")
_MEMBER_MARKS = (":", "=>")
_CONTINUING = ("+", "-", "*", "/", "^", ".")
_ATTRIBUTE = re.compile(r"progmem|aligned|alignas|__.*")
# The `ALIGNED` of `short h[] ALIGNED`, but not the `H` of Java's `static short[] H`.
_MACRO_LAST = re.compile(r" (?!(byte|short|int|long|float|double)\b)\w+ ?\[.*\] ?[A-Z_\d]+(\(.*)?$")
_LONGEST_NAME = _MOST_NAMES = 64
_MOST_REPEATED = 100_000


@dataclass(eq=False)
class Statement:
    """`type name[indices] operator value`, in whichever order the language has them.

    A declaration has no operator, and a literal that stands alone has no name. `is_argument`
    marks what stands in a call's parentheses, and `owner` is the record that it is a member of.
    """

    name: str
    start: Token
    type: Tokens = ()
    indices: Tokens = ()
    operator: str = ""
    value: Tokens = ()
    arm: Arm | None = None
    owner: str = ""
    is_argument: bool = False

    @property
    def full_name(self) -> str:
        return f"{self.owner}.{self.name}" if self.owner else self.name

    @property
    def is_update(self) -> bool:
        return self.operator in _UPDATES


def statements(tokens: Tokens, language: Language) -> list[Statement]:
    return list(_Block(language, "", Arms(language)).statements(tokens))


@dataclass
class _Block:
    """The statements directly inside one pair of brackets, and then those within them."""

    language: Language
    bracket: str
    arms: Arms
    owner: str = ""
    shared_type: Tokens = ()

    def statements(self, tokens: Tokens) -> Iterator[Statement]:
        for clause, follows_comma in self._clauses(tokens):
            if not follows_comma:
                self.shared_type = ()
            found = list(self._parsed(clause))
            yield from found
            for at, group in enumerate(clause):
                if group.kind == "group" and not is_numbers(group.items):
                    arms, owner = self.arms.within(clause, at), self._owner(group, found[-1])
                    block = _Block(self.language, group.text, arms, owner)
                    yield from block.statements(group.items)
            if found[-1].operator or clause[-1].opens("{"):
                self.arms.tested = None

    def _owner(self, group: Token, statement: Statement) -> str:
        is_record = statement.operator and statement.value[-1:] == [group] and group.opens("{")
        return statement.full_name[:_LONGEST_NAME] if is_record else self.owner

    def _assigns(self, token: Token) -> bool:
        return token.text in (*self.language.operators, *_UPDATES) or token.word == "return"

    def _clauses(self, tokens: Tokens) -> Iterator[tuple[list[Token], bool]]:
        clause: list[Token] = []
        follows_comma = has_operator = is_selection = False
        for at, token in enumerate(tokens):
            is_comma = token.text == "," and self._comma_parts(tokens, at, has_operator)
            is_end = token.text in (";", "#include") or (is_comma and not is_selection)
            is_end |= self.language.name == "VHDL" and _ends_vhdl_head(token, clause)
            if is_end or (clause and self._begins_anew(clause[-1], token, has_operator)):
                if clause:
                    yield clause, follows_comma
                clause, follows_comma, has_operator, is_selection = [], is_comma, False, False
            if not is_end:
                clause.append(token)
                is_selection |= has_operator and token.word == "when"
                has_operator |= self._assigns(token)
        if clause:
            yield clause, follows_comma

    def _comma_parts(self, tokens: Tokens, at: int, has_operator: bool) -> bool:
        """Not in `0, 6: x = 1` or `a, b = ...`, nor in the list of `h = 1, 2, 1`."""
        if self.bracket in ("(", "[") or (self.bracket and not self.arms.cases):
            return True
        following = tokens[at + 1 : at + 2]
        is_value = any(t.kind in ("number", "group") or t.text in "+-" for t in following)
        return has_operator and not is_value

    def _begins_anew(self, last: Token, token: Token, has_operator: bool) -> bool:
        if last.opens("{") and not has_operator and token.kind == "name":
            return True
        is_unended = has_operator and last.kind == "number" and token.kind == "name"
        if is_unended and token.starts_line and token.word not in ("when", "else", "as", "after"):
            return True  # a note such as `fs = 48000` above pasted code
        runs_on = self.bracket == "[" or (self.bracket == "(" and self.language.is_script)
        if not (self.language.ends_at_line and token.starts_line) or runs_on:
            return False
        is_unfinished = self._assigns(last) or last.text in (",", *_CONTINUING[:-1])
        continues = (has_operator or last.kind == "group") and token.text in _CONTINUING
        return not (is_unfinished or continues)

    def _parsed(self, clause: Tokens) -> Iterator[Statement]:
        """At least one statement; the last has the clause's value."""
        at = next((at for at, token in enumerate(clause) if self._assigns(token)), len(clause))
        if at == len(clause) and (member := self._member(clause)):
            yield member
            return
        *others, last = split(self.arms.past_control(clause[:at]), ",")
        for declarator in filter(None, others):
            is_shared = self.language.name == "VHDL" and at < len(clause)
            if is_shared and len(others) <= _MOST_NAMES and (colon := position(last, ":")):
                # `constant a, b : integer := 1` gives both the value.
                target = [*declarator, *last[colon:]]
                yield from self._assignments(target, clause[at], clause[at + 1 :])
            else:
                yield self._declared(declarator, clause[0])
        if at == len(clause) or (clause[0].word == "function" and self.language.is_script):
            yield self._unassigned(clause, last)
        elif clause[at].word == "return":
            yield self._statement("return", clause[at], "return", clause[at + 1 :])
        else:
            # With several names on the left, which part goes to which is not followed.
            is_unpacked = bool(others) and self.language.ends_at_line
            yield from self._assignments(last, clause[at], clause[at + (not is_unpacked) :])

    def _assignments(self, target: Tokens, operator: Token, value: Tokens) -> Iterator[Statement]:
        """Also each of the chain `h[0] = h[6] = -21`."""
        *targets, last = split(value, "=") if operator.text == "=" else [list(value)]
        is_chain = all(len(each) in (1, 2) and each[0].kind == "name" for each in targets)
        if not is_chain or len(targets) * len(last) > _MOST_REPEATED:
            targets, last = [], list(value)
        last = list(_without_delay(last)) if self.language.is_hdl else last
        for each in (target, *targets):
            statement = self._declared(each, each[-1] if each else operator)
            yield replace(statement, operator=operator.text, value=last)

    def _unassigned(self, clause: Tokens, declarator: Tokens) -> Statement:
        if len(clause) > 2 and clause[0].text == "match" and clause[-1].opens("{"):
            return self._statement("return", clause[0], "return", clause)
        statement = self._declared(declarator, clause[0])
        is_one_value = sum(token.kind == "name" for token in clause) < 2
        is_displayed = (self.language.is_script and is_one_value) or len(clause) == 1
        return replace(statement, value=clause) if is_displayed and not self.bracket else statement

    def _member(self, clause: Tokens) -> Statement | None:
        """`taps: [...]`, `"taps": [...]`, `TAPS => (...)`, `.TAPS(...)` or `Out[3]: [...]`."""
        first, words = clause[0], [token.text for token in clause[:3]]
        if words == ["Out", "[", ":"]:
            return self._statement("", first, "", clause[3:])
        if words[::2] == [".", "("] and len(clause) == 3:
            return self._statement(words[1], first, ":", clause[2].items)
        is_keyed = words[2:] and first.kind in ("name", "string") and words[1] in _MEMBER_MARKS
        is_declaration = self.language.name == "VHDL" and words[1:2] == [":"]
        is_label = self.language.name in ("C", "Verilog") and clause[4:] and clause[-1].items
        if is_keyed and not (is_declaration or is_label or self.arms.cases):
            return self._statement(first.text.strip("'\""), first, ":", clause[2:])
        return None

    def _statement(self, name: str, start: Token, mark: str = "", value: Tokens = ()) -> Statement:
        context = self.arms.current, self.owner, self.bracket == "("
        return Statement(name[:_LONGEST_NAME], start, (), (), mark, value, *context)

    def _declared(self, tokens: Tokens, start: Token) -> Statement:
        words = [token.word for token in tokens]
        keyword = position(tokens, "type", "subtype", "var")
        if keyword is not None and keyword + 1 < len(tokens) and ":" not in words:
            name, *kind = tokens[keyword + 1 :]
            return replace(self._statement(name.text, name), type=[tokens[keyword], *kind])
        annotation: Tokens = ()
        if self.language.types_follow and ":" in words:
            colon = len(words) - 1 - words[::-1].index(":")
            tokens, annotation = tokens[:colon], tokens[colon + 1 :]
        names = [at for at, token in enumerate(tokens) if token.kind == "name"]
        names = [at for at in names if not _ATTRIBUTE.fullmatch(tokens[at].word)]
        if not names and self.owner and len(tokens) == 1 and tokens[0].opens("["):
            return replace(self._statement(self.owner + spelling(tokens), start), owner="")
        if not names:
            return self._statement("", start)
        at = names[-1]
        if self.language.name == "C" and len(names) > 2 and _MACRO_LAST.search(spelling(tokens)):
            at = names[-2]
        before = [token for token in tokens[:at] if token.text != "."]
        self.shared_type = [*before, *annotation][-40:] or self.shared_type
        rest = tokens[at + 1 :]
        end = next((at for at, token in enumerate(rest) if not token.opens("[({")), len(rest))
        statement = self._statement(tokens[at].text, start)
        return replace(statement, type=self.shared_type, indices=rest[:end])


def _ends_vhdl_head(token: Token, clause: Tokens) -> bool:
    is_function = token.word == "is" and position(clause[-9:], "function") is not None
    return is_function or token.word in ("then", "loop", "generate")


def _without_delay(value: Tokens) -> Tokens:
    """`#1 a`, `a after 1 ns` and `transport a` are all `a`."""
    start = 2 if position(value[:1], "#") is not None else 0
    start += position(value[:1], "transport", "inertial") is not None
    return value[start : -3 if position(value[-3:-2], "after") is not None else None]
