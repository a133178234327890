"""What every command does: help by topic, a word on repeated options, and care for files."""

import copy
import textwrap
import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any

import click

from po2synth.base.atomic import standard_output_reserved
from po2synth.base.options import quantity
from po2synth.cli.shared.files import check_files

Callback = Callable[..., Any]

_OWN = "Options"
_IN_FULL = "po2synth.help in full"


class Flag(click.Option):
    """An option under a heading of its own. If it is `brief`, --help only names it, at the end."""

    def __init__(
        self, *arguments: Any, topic: str = _OWN, brief: bool = False, **settings: Any
    ) -> None:
        super().__init__(*arguments, **settings)
        self.topic, self.brief = topic, brief


def flag(*names: str, **settings: Any) -> Callable[[Callback], Callback]:
    """Like `click.option`, with a `topic`."""
    return click.option(*names, cls=Flag, **settings)


json_option = flag("--json", "as_json", is_flag=True, help="Print one JSON document.")


def is_given(name: str) -> bool:
    source = click.get_current_context().get_parameter_source(name)
    return source == click.core.ParameterSource.COMMANDLINE


def _show_all_help(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        ctx.meta[_IN_FULL] = True
        click.echo(ctx.get_help(), color=ctx.color)
        ctx.exit()


_HELP_ALL = click.Option(
    ["--help-all"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_all_help,
    help="Also explain the options that --help only names.",
)


def _is_brief(option: click.Parameter) -> bool:
    return isinstance(option, Flag) and option.brief


class Command(click.Command):
    """While an `OUTPUT_FILE` is standard output, all that is printed goes to standard error."""

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return super().get_params(ctx) + [_HELP_ALL] * any(map(_is_brief, self.params))

    def topics(self, ctx: click.Context) -> dict[str, list[click.Option]]:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        topics: dict[str, list[click.Option]] = {_OWN: []}
        for option in sorted(options, key=_is_brief):
            topics.setdefault(getattr(option, "topic", _OWN), []).append(option)
        return topics

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for topic, options in self.topics(ctx).items():
            with formatter.section(topic):
                named = [each for each in options if _is_brief(each) and not ctx.meta.get(_IN_FULL)]
                explained = [each for each in options if each not in named]
                if rows := [row for each in explained if (row := each.get_help_record(ctx))]:
                    formatter.write_dl(rows)
                names = "  ".join(option.opts[0] for option in named)
                for line in textwrap.wrap(names, formatter.width - 2, break_on_hyphens=False):
                    formatter.write(f"  {line}\n")

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(args)
        rest = super().parse_args(ctx, args)
        if not ctx.resilient_parsing:
            self._warn_of_repeats(ctx, words)
        return rest

    def invoke(self, ctx: click.Context) -> Any:
        with standard_output_reserved() if check_files(ctx) else nullcontext():
            return super().invoke(ctx)

    def _warn_of_repeats(self, ctx: click.Context, words: list[str]) -> None:
        """click keeps only the last value, so parse again with every option as a list."""
        listing = [copy.copy(each) for each in self.params]
        single = [
            each
            for each in listing
            if isinstance(each, click.Option) and not (each.multiple or each.is_flag)
        ]
        for option in single:
            option.multiple = True
        found = click.Command(None, params=listing).make_parser(ctx).parse_args(words)[0]
        for option in single:
            uses = found.get(str(option.name), [])
            texts = [use if isinstance(use, str) else " ".join(use) for use in uses]
            if others := [text for text in texts if not _same(text, texts[-1])]:
                warnings.warn(
                    f"{' or '.join(option.opts)} is given more than once: {texts[-1]} counts, "
                    f"and {', '.join(others)} is ignored.",
                    stacklevel=2,
                )


def _same(first: str, second: str) -> bool:
    return [*map(_meaning, first.split(" "))] == [*map(_meaning, second.split(" "))]


def _meaning(word: str) -> object:
    """48k is 48000, and 40dB is 40."""
    for read in (int, partial(quantity, unit="Hz"), partial(quantity, unit="dB")):
        with suppress(ValueError):
            return read(word)
    return word
