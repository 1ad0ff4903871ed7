"""The pytest fixture `assert_golden`, which pytest finds by itself once quadray is installed.

Every run of pytest imports this, whatever its version and its project. So only the fixture imports the rest of quadray.
"""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any, Protocol

import pytest

from ._errors import InputError


class AssertGolden(Protocol):
    """The type of the fixture."""

    def __call__(self, picture: Any, path: str | os.PathLike[str] | None = None, *, threshold: float = ...) -> None: ...


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--quadray-update", action="store_true", help="store the pictures given to assert_golden that differ"
    )


@pytest.fixture
def assert_golden(request: pytest.FixtureRequest) -> AssertGolden:
    """Fails unless a picture, a slice or an array shows the same as a stored PNG file.

    `path` is taken from the test's folder. By default it is `golden/MODULE/TEST.png`, and a test's later pictures are
    numbered from 2. A failure writes `.actual.png` and `.difference.png` beside it. `--quadray-update` stores the
    picture.
    """
    from ._native import DEFAULT_THRESHOLD
    from ._picture import Picture, checked_threshold

    # pytest 6 has only the older name.
    module = Path(getattr(request.node, "path", None) or request.node.fspath)
    test = re.sub(
        r"[^\w.\-\[\]]",
        lambda found: f"%{ord(found[0]):02x}",
        request.node.nodeid.split("::", 1)[-1].replace("::", "."),
    )
    count = 0

    def check(
        picture: Any, path: str | os.PathLike[str] | None = None, *, threshold: float = DEFAULT_THRESHOLD
    ) -> None:
        __tracebackhide__ = True
        nonlocal count
        if path is None:
            count += 1
            path = os.path.join("golden", module.stem, f"{test}{f'-{count}' if count > 1 else ''}.png")
        drawn, threshold = Picture(picture), checked_threshold(threshold)
        update = request.config.getoption("--quadray-update")
        try:
            drawn._inner.check_golden(str(module.parent / path), threshold, update, drawn._inputs)
        except InputError as difference:
            if "QUADRAY_UPDATE_GOLDEN" not in str(difference):
                raise
            raise AssertionError(f"{difference}, or with --quadray-update") from None

    return check
