"""The options of the thesis's method."""

from dataclasses import dataclass, field
from typing import Literal

from po2synth.dlm.engine.settings import Adaptation, Settings, require_between, require_count


def _default_settings() -> Settings:
    return Settings(batch_size=16, adaptation=Adaptation(), update_every=1, speed=0.6818)


@dataclass(frozen=True, kw_only=True)
class Thesis:
    """The options of the thesis's method, for `minimize(method=...)`.

    The defaults give our variant of it, which starts on an augmented Lagrangian.

    Parameters
    ----------
    settings
        The engine's settings. By default the multipliers are updated after every variable, at
        the thesis's speed (5.8), and the weight adapts. `minimize`'s tolerance replaces theirs.
    transform
        Whether an equality counts as its "absolute" value or its "square" (3.9).
    discrete_moves
        A discrete variable moves by "doubling" numbers of places (1, 2, 4, ...) or by a "unit".
    real_moves
        A real variable moves by "steps" that halve from its whole range down to `digits`
        decimal digits of it (Definition 10), or by one of its first `digits` "digits"
        (Definition 9).
    digits
        The precision of `real_moves`.
    probe
        The delta of exponential probing: where those moves fail, a real variable tries
        2 delta, 4 delta, ... up to their precision, longest first. None turns it off.
    tighten
        The d of relax-and-tighten: equalities start as bands, which narrow by this factor
        whenever a round ends inside them. None turns it off.
    max_rounds
        The most passes over all variables from one start. The bands get half at most.
    smooth_rounds
        A start begins with at most this many passes on a Lagrangian without kinks, to which the
        options above do not apply. Only one that finds a better point goes on, for three passes
        at most. 0 gives the procedure as printed. None is 1000, or 0 if you change another option.

    Raises
    ------
    ValueError
        If a value is out of its range, or is none of its choices.
    """

    settings: Settings = field(default_factory=_default_settings)
    transform: Literal["absolute", "square"] = "absolute"
    discrete_moves: Literal["doubling", "unit"] = "doubling"
    real_moves: Literal["steps", "digits"] = "steps"
    digits: int = 3
    probe: float | None = 1e-10
    tighten: float | None = 1.2
    max_rounds: int = 300
    smooth_rounds: int | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("transform", ("absolute", "square")),
            ("discrete_moves", ("doubling", "unit")),
            ("real_moves", ("steps", "digits")),
        ):
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        require_between("digits", self.digits, 0, 17)
        require_count("digits", self.digits)
        require_count("max_rounds", self.max_rounds)
        require_count("smooth_rounds", self.smooth_rounds, 0)
        require_between("probe", self.probe, 0)
        require_between("tighten", self.tighten, 1)
