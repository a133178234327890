"""Makes a public function of a designer, with a keyword for each of its declared options."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, TypeVar, cast

from po2synth.base.option_docs import documents_options
from po2synth.base.options import values_of, warn_of_idle
from po2synth.filters.design import Design
from po2synth.filters.options import DesignOptions
from po2synth.search.progress import Progress
from po2synth.search.watch import Watch, watched
from po2synth.sources.loading import FilterLike, as_source
from po2synth.sources.source import Source

Keywords = ParamSpec("Keywords")
Options = TypeVar("Options", bound=DesignOptions)


class Designer(Protocol[Keywords]):
    def __call__(
        self,
        reference: FilterLike | None = None,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
        *none: Keywords.args,
        **options: Keywords.kwargs,
    ) -> Design: ...


def designer(
    options_type: Callable[Keywords, Options],
) -> Callable[[Callable[[Source | None, Options, Watch], Design]], Designer[Keywords]]:
    """Decorates a search, which is given the loaded reference, checked options and a clock."""

    def publish(search: Callable[[Source | None, Options, Watch], Design]) -> Designer[Keywords]:
        def design(
            reference: FilterLike | None = None,
            *,
            threads: int | None = None,
            progress: Callable[[Progress], object] | None = None,
            **keywords: Any,
        ) -> Design:
            signature.bind(**keywords)
            options = cast(Callable[..., Options], options_type)(**keywords)
            warn_of_idle(options, values_of(options))
            source = None if reference is None else as_source(reference)
            with watched(options.time_limit, progress, threads) as watch:
                return watch.finish(search(source, options, watch))

        own = inspect.signature(design)
        reference, *others, _ = own.parameters.values()
        declared = inspect.signature(options_type).parameters.values()
        signature = own.replace(parameters=[reference, *declared, *others])
        functools.update_wrapper(
            design, search, ("__module__", "__name__", "__qualname__", "__doc__")
        )
        design.__dict__["__signature__"] = signature
        return cast(Designer[Keywords], documents_options(options_type)(design))

    return publish
