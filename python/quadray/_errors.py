"""Exceptions and warnings."""

from typing import NamedTuple


class FilePosition(NamedTuple):
    """Where in a file an error is. Lines and columns count from 1."""

    file: str
    line: int
    column: int


class Error(Exception):
    """Something could not be done. The message is the one that the command would print."""


class InputError(Error, ValueError):
    """A scene or an argument is unusable. `position` says where in a text the error is, or is None."""

    def __init__(self, message: str, position: tuple[str, int, int] | None = None) -> None:
        super().__init__(message)
        self.position = None if position is None else FilePosition(*position)


class DeviceError(Error, RuntimeError):
    """There is no suitable adapter or display, or the device failed."""


class OutputError(Error, OSError):
    """A result could not be encoded or written."""


class SceneWarning(UserWarning):
    """The reader skipped or changed something."""


for _class in (FilePosition, Error, InputError, DeviceError, OutputError, SceneWarning):
    _class.__module__ = "quadray"
