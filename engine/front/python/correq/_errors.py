class InputError(ValueError):
    """The input is at fault. The message names the file and the line where there is one."""


class LimitError(InputError):
    """The input is valid, but beyond a stated limit of size, depth or memory."""
