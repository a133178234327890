"""The languages that taps are kept in, and a Pygments lexer for each.

Pygments knows each language's comments and strings. Our rules come first for words and numbers:
a highlighter may split `1.5e-3` in five, and may take quadratic time to spot a function.
"""

import functools
import re
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from pygments.lexer import RegexLexer, include, inherit
from pygments.lexers import find_lexer_class_by_name
from pygments.token import Comment, Error, Name, Number, Operator, String, Whitespace

Rule = tuple[str, Any]

CONDITION, DEFINITION, INCLUSION = Comment.Condition, Comment.Definition, Comment.Inclusion
UNCLOSED = Error.Unclosed
_WORD = Name.Other  # C's lexer would make keywords of some plain names

_REST_OF_LINE = r"(?:\\\n|[^\n])*+"
_C_DIRECTIVES: tuple[Rule, ...] = (
    (r"#[ \t]*+(?:if|ifn?def|elif|elifn?def|else|endif)\b(?:\\\n|(?!/[*/])[^\n])*+", CONDITION),
    (r"#[ \t]*+define\b", DEFINITION),
    (r"#[ \t]*+include\b.*", INCLUSION),
    (rf"#{_REST_OF_LINE}", Comment),
    (r"""(?:u8|[uUL])?R"([^ ()\\\n]{0,16})\((?s:.*?)(?:\)\1"|\Z)|@"(?:[^"]|"")*+"?""", String),
    (r"0[xX][\da-fA-F]++(?:'[\da-fA-F]++)++\w*+|\d\w*+(?:'\d++)++[\w.]*+", Number),
)
_SIZED_NUMBER = r"(?:\d[\d_]*+[ \t]*+)?'[sS]?[bodhBODH][ \t]*+[\da-fA-FxXzZ?][\w?]*+(?!')"
_VERILOG_RULES: tuple[Rule, ...] = (
    (r"`(?:ifn?def|elsif)[ \t]++\w++|`(?:else|endif)\b", CONDITION),
    (r"`define\b", DEFINITION),
    (r"`include\b.*", INCLUSION),
    (r"`(?:timescale|default_nettype|undef)\b.*", Comment),
    (r"[`$]\w++", Name),
    (rf"{_SIZED_NUMBER}|'[01xXzZ]\b", Number),
    (r"['#]", Operator),
)
_VHDL_NUMBER = r'(?i:\d*+[us]?[boxd]"[^"\n]*+"|\d\d?#[\w.]++#\w*+)'
_VHDL_RULES: tuple[Rule, ...] = (
    (r"//.*", Comment),
    (_VHDL_NUMBER, Number),
    (r"(?<=[\w)])'", Operator),
)
_MATLAB_RULES: tuple[Rule, ...] = (
    (r"\.\.\.(?![ \t]*+,?[ \t]*+[-+.]*+\d).*\n", Whitespace),
    (r"#\{[ \t]*+\n(?s:.*?)(?:^[ \t]*+#\}|\Z)|#.*", Comment),
    (r"(?<=[\w)\]}.'])'", Operator),
)
_PASTED_RULES: tuple[Rule, ...] = (
    *((rf"(?=#\w){pattern}", kind) for pattern, kind in _C_DIRECTIVES[:3]),
    (rf"(?=\d){_SIZED_NUMBER}|{_VHDL_NUMBER}", Number),
    (r'/\*(?s:.*?)\*/|%\{[ \t]*+\n(?s:.*?)(?:^[ \t]*+%\}|\Z)|"""(?s:.*?)(?:"""|\Z)', Comment),
    (r"(?://|%|--(?![\d.])).*", Comment),
    (r"\.\.\.[ \t]*+(?:%.*)?\n", Whitespace),
    *_MATLAB_RULES[1:],
    (r""""[^"\n]{0,999}+"|'(?![{(])[^'\n]{0,999}+'""", String),
)
_COMMON_RULES: tuple[Rule, ...] = (
    # Notes above pasted code are often in another language's style.
    (r"^[ \t]*+(?:%(?!\{)|--(?![\d.]))(?!.*[;{})][ \t]{0,99}+$).*", Comment),
    (r"^[ \t]*+(?:;[ \t]*+[^\W\d]|#[ \t]++(?!if|el|endif|define)).*", Comment),
    (r"\n|[ \t]++|\\[ \t]*+\n", Whitespace),
)
_WORD_RULES: tuple[Rule, ...] = (
    (r"\.?\d(?:[eEdDpP][-+]\d|\.(?!\.)|\w)*+", Number),
    (r"\w++(?:(?:\.|::|->)[^\W\d]\w*+)*+", _WORD),
    (r"[-+*/:<>=!~|&^]=|=>|\*\*|<-(?![\d.])|\.\.[.=]|-(?!-)|/(?![/*])|[^\"'`/#%-]", Operator),
)
# These lexers' root states hand over to others for good, which would leave our rules behind.
_STOCK_STATES: dict[str | None, tuple[str, ...]] = {
    "cpp": ("whitespace", "statements"),
    "rust": ("base",),
}


@dataclass(frozen=True)
class Language:
    """A language's syntax. `operators` assign, and with `blanks_part` a list needs no commas.
    It `is_sure` if the file's name gave it, and not only a guess from the text."""

    name: str
    stock_lexer: str | None
    suffixes: str
    telltale: str = "(?!)"
    rules: tuple[Rule, ...] = ()
    operators: tuple[str, ...] = ("=",)
    ends_at_line: bool = False
    blanks_part: bool = False
    is_script: bool = False
    has_octal: bool = False
    types_follow: bool = False
    is_sure: bool = True

    @property
    def is_hdl(self) -> bool:
        return self.name in ("Verilog", "VHDL")


def _script(name: str, stock_lexer: str | None, suffixes: str, **traits: Any) -> Language:
    traits = {"ends_at_line": True, "is_script": True, "types_follow": True} | traits
    return Language(name, stock_lexer, suffixes, **traits)


_C_TYPE = r"(?:u?int\d*(?:_[tT])?|q\d+_t|short|long|float|double|void|unsigned|struct)"
_ANY_OPERATOR = ("=", ":=", "<-")
PASTED = _script("text", None, "", rules=_PASTED_RULES, operators=_ANY_OPERATOR, blanks_part=True)
LANGUAGES = (
    Language(
        "VHDL",
        "vhdl",
        ".vhd .vhdl .vho",
        r"(?i:(?:constant|signal)\s+\w+\s*:|library\s+ieee|type\s+\w+\s+is\b|case\b.{1,80}\bis\b"
        r"|with\b.{1,80}\bselect\b|when\b.{1,80}=>|\w+ ?\(\d+\)\s*<=|entity \w+ is\b)",
        _VHDL_RULES,
        operators=(":=", "<="),
        types_follow=True,
    ),
    Language(
        "Verilog",
        "systemverilog",
        ".v .vh .sv .svh",
        r"(?:localparam|parameter|assign)\b[^=,\n]{1,99}=|always(?:_\w+|\s*@)|end(?:module|case)\b"
        r"|`define\b|case[zx]? ?\(.{1,80}\)\s*+[\w']+ ?:|function (?:automatic|signed|\[)"
        r"|initial\s+begin|(?:reg|wire|logic)\b[ \w]{0,9}\[|\w+\[\d+\]\s*<=",
        _VERILOG_RULES,
        operators=("=", "<="),
    ),
    Language(
        "Rust",
        "rust",
        ".rs",
        r"(?:pub\S*\s+)?(?:(?:const|static|let)\s+(?:mut\s+)?\w+\s*:\s*(?:&|\[|Vec<)|fn \w+ ?[(<])"
        r"|let .{1,80}\bvec!",
        ((r"""b?r(#{0,9})"(?s:.*?)(?:"\1|\Z)""", String),),
        types_follow=True,
    ),
    Language("Go", "go", ".go", operators=("=", ":="), ends_at_line=True, has_octal=True),
    Language(
        "Java",
        "java",
        ".java",
        r"(?:public|private|static) (?:\w+ )?final |.{0,99}\bnew \w+ ?\[\]|List<\w+> ",
        has_octal=True,
    ),
    Language(
        "C",
        "cpp",
        ".c .h .cc .cpp .cxx .hh .hpp .hxx .ino .cu .cl .inc",
        r"#(?:include|define|pragma|if|ifn?def)\b|(?:static|const"
        r"|constexpr) [\w:]+[ <]\w.*[=;\[{]"
        rf"|(?:\w+ ){{0,3}}std::\w+<|namespace \w+|{_C_TYPE}[ \t]+\w+[ \t]*(?:\[|\(|=.*;)",
        _C_DIRECTIVES,
        has_octal=True,
    ),
    Language("C#", "cpp", ".cs", rules=_C_DIRECTIVES),
    _script("Python", "python", ".py", telltale=r"def\s+\w+\(.*:\s*$"),
    _script("MATLAB", "matlab", ".m", rules=_MATLAB_RULES, blanks_part=True),
    _script("JavaScript", "javascript", ".js .mjs .ts"),
)


def languages_of(text: str, suffix: str) -> list[Language]:
    """To try in turn: the one that the file's name gives, and the one that its lines suggest."""
    named = [language for language in LANGUAGES if suffix in language.suffixes.split()]
    starts = "\n".join(" ".join(line[:300].split()) for line in text.split("\n") if line.strip())
    told = (each for each in LANGUAGES if re.search(f"^(?:{each.telltale})", starts, re.MULTILINE))
    guessed = [replace(each, is_sure=False) for each in islice(told, 1) if each not in named]
    # Hardware's concatenations would pass for pasted arrays.
    is_hdl = any(language.is_hdl for language in guessed)
    return [*named, *guessed] + ([] if is_hdl or named else [PASTED])


@functools.cache
def lexer_for(language: Language) -> Any:
    stock = find_lexer_class_by_name(language.stock_lexer) if language.stock_lexer else RegexLexer
    theirs = [*map(include, _STOCK_STATES.get(language.stock_lexer, ()))] or [inherit]
    has_blocks = language is PASTED or not language.is_script
    unclosed = [(r"/\*(?!(?s:.*?)\*/)", UNCLOSED)] if has_blocks else []
    rules = [*_COMMON_RULES, *language.rules, *unclosed, *_WORD_RULES, *theirs]
    return type(stock)(f"{language.name}Lexer", (stock,), {"tokens": {"root": rules}})()
