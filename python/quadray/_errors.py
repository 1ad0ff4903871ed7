"""Exceptions and warnings."""


class Error(Exception):
    """Something could not be done. The message is the one that the command would print."""


class InputError(Error, ValueError):
    """A scene or an argument is unusable. A mistake in a file is given with its line and column."""


class DeviceError(Error, RuntimeError):
    """There is no suitable adapter or display, or the device failed."""


class OutputError(Error, OSError):
    """A result could not be encoded or written."""


class SceneWarning(UserWarning):
    """The reader skipped or changed something."""


for _class in (Error, InputError, DeviceError, OutputError, SceneWarning):
    _class.__module__ = "quadray"
