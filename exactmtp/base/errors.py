"""The exceptions and warnings of exactmtp."""


class ExactMtpError(Exception):
    """The base class of all of exactmtp's exceptions.

    Examples:
        >>> issubclass(InputError, ExactMtpError)
        True
    """


class InputError(ExactMtpError, ValueError):
    """A file or an argument cannot be used. This is also a `ValueError`.

    Attributes:
        cause: What is wrong.
        path: The file, or None if the error is not in a file.
        line: The line of that file, or None if it is not known.

    Examples:
        >>> print(InputError("'1.2.3' is not a number", path="model.mps", line=7))
        model.mps:7: '1.2.3' is not a number
    """

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line) if part is not None)
        if not place.isprintable():  # a terminal would act on control characters
            place = ascii(place)[1:-1]
        return f"{place}: {self.cause}" if place else self.cause


class Unsupported(InputError):
    """Raised by a solver under test to decline a kind of model. That does not count as a failure.

    Raise it from your solver's function with a message. Like any `InputError`, it has a `cause`, and may
    have a `path` and a `line`.

    Examples:
        >>> import exactmtp
        >>> def refuses(problem):
        ...     raise Unsupported("it takes only networks")
        >>> exactmtp.testing.fuzz(refuses, cases=2).outcomes
        {'unsupported': 2}
    """


class LimitReached(ExactMtpError):
    """Work stopped at a limit. The public calls turn this into the answer `undecided`."""


class WorkFailed(ExactMtpError):
    """A child process ended without an answer. That says nothing about the model or the solver."""


class InputWarning(UserWarning):
    """The input was accepted, but other programs may read it differently.

    The message says how exactmtp read it.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=InputWarning):  # to refuse such input
        ...     warnings.warn("a bound was given twice", InputWarning)
        Traceback (most recent call last):
        exactmtp.base.errors.InputWarning: a bound was given twice
    """
