"""What a simulation found."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING
from xml.etree import ElementTree

if TYPE_CHECKING:
    from po2synth.hdl.contract.stated import Header

HEADER_CHECK = "header: "  # starts the name of a check that compares the header

_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f]")


@dataclass(frozen=True)
class Check:
    """The result of one scenario.

    Attributes
    ----------
    name
        The scenario, such as "impulse".
    failure
        The first rule that the core broke, and at which sample; None if it broke none.
    seconds
        The time that the simulator spent on it.
    outputs
        The output beats that matched: `tdata` in the lowest bits, then `tlast` and `tuser`.
    note
        A figure that the outputs show, such as a tone's SINAD.
    """

    name: str
    failure: str | None
    seconds: float = 0.0
    outputs: tuple[int, ...] = field(default=(), repr=False)
    note: str = ""


@dataclass(frozen=True)
class Report:
    """What a simulation found. `passed` is its verdict.

    Attributes
    ----------
    module
        The name of the module that was checked.
    simulator, build
        The simulator's name, and its version and origin.
    checks
        A `Check` for each scenario.
    bit_exact
        False where outputs were held only to an error bound: for a faithful core that another
        version of po2synth wrote.
    header
        Internal.
    """

    module: str
    simulator: str
    checks: tuple[Check, ...]
    build: str = ""
    bit_exact: bool = True
    header: Header | None = field(default=None, repr=False, compare=False)

    @property
    def written_by(self) -> str | None:
        """The version of po2synth that wrote the file, if a file with a header was checked."""
        return self.header.version if self.header else None

    @property
    def is_stale(self) -> bool:
        """Whether the file's header states another core, so that nothing was simulated."""
        return any(check.name.startswith(HEADER_CHECK) for check in self.failures)

    @property
    def passed(self) -> bool:
        """A simulation that checked nothing has not passed."""
        return self.samples > 0 and not self.failures

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.failure)

    @property
    def samples(self) -> int:
        """The output beats that matched the model."""
        return sum(len(check.outputs) for check in self.checks)

    def junit_xml(self) -> str:
        """The checks in the form that CI systems show.

        Returns
        -------
        str
            A JUnit XML document, with a test case for each check.
        """
        suite_name = f"{self.module}.{self.simulator}"
        root = ElementTree.Element("testsuites")
        suite = ElementTree.SubElement(
            root,
            "testsuite",
            name=suite_name,
            tests=str(len(self.checks)),
            failures=str(len(self.failures)),
            errors="0",
            time=f"{sum(check.seconds for check in self.checks):.3f}",
        )
        properties = ElementTree.SubElement(suite, "properties")
        ElementTree.SubElement(properties, "property", name="simulator", value=_clean(self.build))
        for check in self.checks:
            case = ElementTree.SubElement(
                suite,
                "testcase",
                classname=suite_name,
                name=check.name,
                time=f"{check.seconds:.3f}",
            )
            if check.failure:
                ElementTree.SubElement(case, "failure", message=_clean(check.failure))
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _clean(text: str) -> str:
    return _NOT_XML.sub("?", text)
