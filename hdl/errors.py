"""The errors that a user of the hardware layer can mend."""


class HardwareError(ValueError):
    """Taps or options that no core can be built from. The message names the cause and the mend."""


class ToolError(RuntimeError):
    """An outside tool is missing, failed or ran out of time."""
