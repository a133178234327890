"""The errors that a user can fix. Each message names the cause and the fix."""


class InputError(ValueError):
    """A request or a file that can't be used."""


class HardwareError(ValueError):
    """Taps or options that no core can be built from."""


class ToolError(RuntimeError):
    """An outside tool is missing, failed or ran out of time."""
