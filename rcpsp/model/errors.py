"""The errors that users are meant to see. Anything else that escapes is a bug."""


class RcpspError(Exception):
    """The job could not be done. The command line prints the message and exits 2."""


class InvalidProjectError(RcpspError, ValueError):
    """Data that is no project, with a ``message``. ``activity`` is the index of the one at fault, if any."""

    def __init__(self, message: str, activity: int | None = None) -> None:
        super().__init__(message)
        self.activity = activity


class InputError(RcpspError):
    """A file that cannot be used: its ``source`` and ``line``, the ``cause``, and a ``remedy``."""

    def __init__(self, source: str, line: int | None, cause: str, remedy: str) -> None:
        super().__init__(source, line, cause, remedy)
        self.source = source
        self.line = line
        self.cause = cause
        self.remedy = remedy

    @property
    def reason(self) -> str:
        return f"{self.cause}. {self.remedy}."

    def __str__(self) -> str:
        return f"{location(self.source, self.line)}: {self.reason}"


class UnsupportedError(RcpspError, ValueError):
    """A format or a decoder does not know modes or time lags, and must not ignore them."""


class SolverError(RcpspError):
    """A method cannot take this project, or its back end failed."""


class WrongResultError(SolverError):
    """One of our own solvers, or its back end, was caught by the checker."""


def location(source: str, line: int | None) -> str:
    return source if line is None else f"{source}, line {line}"


def excerpt(value: object, limit: int = 60) -> str:
    """Quote a user's value in a message, however long it is."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."
