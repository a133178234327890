"""The error that a user can mend."""


class InputError(ValueError):
    """A request or a file that can't be used. The message names the cause and the mend."""
