"""The package's exceptions, and the one place where a gRPC status becomes one."""

import difflib
import inspect
import warnings
from collections.abc import Iterable

import grpc

# The first version of the server that has every RPC of the API.
_NEEDED_SERVER_VERSION = "0.2.0"


class HeminodeError(Exception):
    """The base of all the package's exceptions."""

    _code: grpc.StatusCode | None = None


class InputError(HeminodeError, ValueError):
    """A bad parameter, tree or file, or a request past one of the server's limits."""


class NotFoundError(HeminodeError, LookupError):
    """The server has no such job."""


class AccessError(HeminodeError, PermissionError):
    """The token is missing or revoked, or the job is someone else's."""


class UnavailableError(HeminodeError, ConnectionError):
    """The server cannot be reached, or a private one cannot be started."""


class JobError(HeminodeError):
    """A job failed or was cancelled. `client.job(error.job_id)` gives its finished results."""

    def __init__(self, message: str, job_id: str = "") -> None:
        super().__init__(message)
        self.job_id = job_id


class PartialResultsWarning(UserWarning):
    """Results are missing: a job is unfinished, cancelled or failed, or spike trains were cut."""


# Tracebacks and pickles then use the public names.
for _type in (HeminodeError, *HeminodeError.__subclasses__(), PartialResultsWarning):
    _type.__module__ = "heminode"

_TYPES: dict[grpc.StatusCode, type[HeminodeError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.OUT_OF_RANGE: InputError,
    grpc.StatusCode.ALREADY_EXISTS: InputError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.UNAUTHENTICATED: AccessError,
    grpc.StatusCode.PERMISSION_DENIED: AccessError,
}


def from_status(error: grpc.RpcError) -> HeminodeError:
    if error.code() == grpc.StatusCode.UNIMPLEMENTED:
        failure = server_too_old("this call")
    else:
        failure = _TYPES.get(error.code(), HeminodeError)(error.details() or error.code().name)
    failure._code = error.code()
    return failure


def server_too_old(feature: str) -> HeminodeError:
    return HeminodeError(
        f"the server is too old for {feature}; ask its admin to upgrade it to version "
        f"{_NEEDED_SERVER_VERSION} or later"
    )


def is_unimplemented(error: HeminodeError) -> bool:
    """Whether the server lacks the call, as an older version may."""
    return error._code == grpc.StatusCode.UNIMPLEMENTED


def unknown(what: str, given: object, known: Iterable[str]) -> InputError:
    """An error for a misspelt name, which suggests the closest known name, or else lists all."""
    names = list(known)
    close = difflib.get_close_matches(str(given), names, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(names)}"
    return InputError(f"unknown {what} {given!r}; {hint}")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issues a warning that points at the user's code, however deep in the package it arises."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("heminode._"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
