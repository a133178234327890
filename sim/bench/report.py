"""What a simulation found."""

import re
from dataclasses import dataclass, field
from xml.etree import ElementTree

_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f]")


@dataclass(frozen=True)
class Check:
    """One scenario's result. `failure` names the first bad sample; `outputs` came before it."""

    name: str
    failure: str | None
    seconds: float = 0.0
    outputs: tuple[int, ...] = field(default=(), repr=False)
    note: str = ""


@dataclass(frozen=True)
class Report:
    """The checks of `module`, and the simulator that ran them: its name, and which `build`."""

    module: str
    simulator: str
    checks: tuple[Check, ...]
    build: str = ""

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
