"""What the graphics drivers need to be told."""

import os
import sys


def quiet_mesa() -> None:
    """With no desktop, Mesa's device-select layer prints errors. It only sorts the adapters, as quadray does itself."""
    if sys.platform == "linux" and not {"XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"} & os.environ.keys():
        os.environ.setdefault("NODEVICE_SELECT", "1")
