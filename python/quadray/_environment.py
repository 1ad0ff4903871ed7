"""What the graphics drivers need to be told."""

import os
import sys

from ._errors import DeviceError

#: The process that first loaded the drivers.
_loader: int | None = None


def quiet_mesa() -> None:
    """With no desktop, Mesa's device-select layer prints errors. It only sorts the adapters, as quadray does itself."""
    if sys.platform == "linux" and not {"XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"} & os.environ.keys():
        os.environ.setdefault("NODEVICE_SELECT", "1")


def usable_backend(backend: str) -> str:
    """A fork has none of the threads of a driver that its parent loaded, and would wait for them for ever."""
    global _loader
    if backend == "cpu":
        return backend
    quiet_mesa()
    _loader = _loader or os.getpid()
    if _loader == os.getpid():
        return backend
    if backend == "gpu":
        raise DeviceError('a forked process cannot use the GPU after its parent has; start it by the method "spawn"')
    return "cpu" if backend == "auto" else backend
