"""Makes flags of the options that a dataclass declares."""

import functools
from collections.abc import Callable, Container, Iterable
from typing import Any

import click

from po2synth.base.options import Option, Unfit, options_of, spelled
from po2synth.cli.shared.command import Callback, Flag
from po2synth.cli.shared.files import INPUT_FILE

# --help only names these, so that it stays about a screen long. --help-all explains them.
_SELDOM_USED = {
    *("other_cores", "lagrangian", "weight", "weighting", "stopband_weight", "peak_db"),
    *("isi", "nyquist", "compensate_cic", "root_raised_cosine", "symmetry"),
    *("band_gains", "gain_tolerance", "architecture", "max_depth", "speed_grade", "overflow"),
    *("tree", "reset_polarity", "tuser_width", "seed", "time_limit"),
}


def flags_of(owner: type) -> list[Option]:
    return [option for option in options_of(owner).values() if option.flag]


def as_flag(option: Option, brief: bool = False) -> Flag:
    """Its value is None unless it is given. The dataclass checks the limits."""
    kind, names = option.kind, [str(option.flag), *option.aliases, option.name]
    place: dict[str, Any] = {"topic": option.topic, "brief": brief or option.name in _SELDOM_USED}
    if not kind.word_count:
        return Flag(names, flag_value=not option.default, default=None, help=option.help, **place)

    def read(_: click.Context, __: click.Parameter, given: Any) -> Any:
        if given is None or given == ():
            return None
        uses = [
            (use,) if kind.word_count == 1 else use for use in (given if kind.repeats else [given])
        ]
        try:
            return kind.read(uses)
        except Unfit as wanted:
            words = " ".join(word for use in uses for word in use)
            raise click.BadParameter(f"write {wanted}, not {words!r}.") from None

    default = "" if option.default in (None, ()) else f" Default: {spelled(option.default)}."
    return Flag(
        names,
        type=INPUT_FILE if kind.reads_file else str,
        nargs=kind.word_count,
        multiple=kind.repeats,
        callback=read,
        metavar=option.metavar or kind.metavar,
        help=option.help + default,
        **place,
    )


def declared(
    options: Iterable[Option], keyword: str, brief: Container[Option] = ()
) -> Callable[[Callback], Callback]:
    """Add a flag for each option, and pass on those that were given as a dict named `keyword`.

    `brief` are those that --help only names.
    """
    options = list(options)

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def gather(**keywords: Any) -> Any:
            values = {option.name: keywords.pop(option.name) for option in options}
            given = {name: value for name, value in values.items() if value is not None}
            return callback(**keywords, **{keyword: given})

        # click lists parameters from the last one added.
        added = [as_flag(option, option in brief) for option in reversed(options)]
        gather.__dict__["__click_params__"] = getattr(callback, "__click_params__", []) + added
        return gather

    return decorate
