"""Checks a call's keywords, and brings each to the one form that the native part reads."""

import difflib
import numbers
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ._arrays import floats
from ._errors import InputError
from ._foreign import kind_of
from ._results import LinearColor

Keywords = dict[str, Any]


def _number(value: Any) -> float:
    array = floats(value, "it")
    if array.size != 1:
        raise ValueError("expected a number")
    return float(array.ravel()[0])


def _whole(value: Any, bits: int = 32) -> int:
    number = value if isinstance(value, numbers.Integral) else _number(value)
    if not (0 <= int(number) < 2**bits and number == int(number)):
        raise ValueError(f"expected a whole number from 0 to {2**bits - 1}")
    return int(number)


def _several(count: int, each: Callable[[Any], Any] = _number) -> Callable[[Any], list[Any]]:
    def read(value: Any) -> list[Any]:
        parts = [float(part) for part in re.split("[,xX×]", value)] if isinstance(value, str) else value
        if np.shape(parts) != (count,):
            raise ValueError(f"expected {count} numbers")
        return [each(part) for part in parts]

    return read


def _flag(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_ | numbers.Integral):
        raise ValueError("expected True or False")
    return bool(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("expected text")
    return value.encode(errors="replace").decode()


def _part(value: Any) -> str:
    """A cell or a material, as `--hide` names it."""
    if kind := kind_of(value):
        return f"{kind}:{value.name if value.id is None else value.id}"
    if not isinstance(value, str):
        raise ValueError("expected material:ID, material:NAME or cell:ID, such as material:4")
    return _text(value)


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)


def _cuts(value: Any) -> list[list[float]]:
    cuts = _listed(value)
    is_one = len(cuts) > 0 and isinstance(cuts[0], numbers.Real)
    return [_several(4)(cut) for cut in ([cuts] if is_one else cuts)]


def _color(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, LinearColor):
        value = value.to_srgb()
    channels = _several(3)(value)
    top = 255 if np.asarray(value).dtype.kind in "iu" and max(channels) > 1 else 1
    if not all(0 <= channel <= top for channel in channels):
        raise ValueError("a colour is three whole numbers up to 255, or three numbers up to 1")
    return "#" + "".join(f"{round(255 * channel / top):02x}" for channel in channels)


def _colors(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{_part(what)}={_color(color)}" for what, color in value.items()]
    return [_text(text) for text in _listed(value)]


def _pairs(value: Any) -> Iterable[tuple[Any, Any]]:
    if not hasattr(value, "items"):
        raise ValueError("expected a dictionary")
    return list(value.items())


def _values(value: Any) -> dict[str, float]:
    values = {}
    for what, number in _pairs(value):
        name = f"cell:{what}" if isinstance(what, numbers.Integral) else _part(what)
        if name in values:
            raise ValueError(f"{name} has several numbers; sum them, or choose one")
        values[name] = _number(number)
    return values


def _progress(value: Any) -> Any:
    return value if callable(value) else _flag(value)


_GROUPS: list[tuple[str, Callable[[Any], Any]]] = [
    ("backend adapter inside_test fetch color_by integrator tone show label plane text", _text),
    ("plot_colors void log occlusion no_occlusion no_graph transparent bare outlines", _flag),
    ("exposure fov ortho turn min_distance width tolerance precision threshold", _number),
    ("samples depth level tiles frames", _whole),
    ("rays seed", lambda value: _whole(value, 64)),
    ("eye look_at up center", _several(3)),
    ("size", _several(2, _whole)),
    ("region", _several(4, _whole)),
    ("value_range", _several(2)),
    ("hide", lambda value: [_part(part) for part in _listed(value)]),
    ("cut", _cuts),
    ("color", _colors),
    ("values", _values),
    ("plot", lambda value: _text(str(getattr(value, "id", value)))),
    ("faults", lambda value: _text(value) if isinstance(value, str) else "marked" if _flag(value) else "off"),
    ("graph", lambda value: bool(value) if isinstance(value, bool | np.bool_) else _several(6)(value)),
    ("set", lambda value: {_text(name): _number(number) for name, number in _pairs(value)}),
    ("progress", _progress),
]
_READERS = {name: read for names, read in _GROUPS for name in names.split()}


def read_one(name: str, value: Any) -> Any:
    try:
        return _READERS[name](value)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"invalid value {reprlib.repr(value)} for `{name}`: {error}") from None


def read_keywords(given: Mapping[str, Any], allowed: type) -> Keywords:
    """`allowed` is one of the classes of `_options`. What this returns can be read again."""
    for name in given.keys() - allowed.__annotations__.keys():
        near = difflib.get_close_matches(name, list(allowed.__annotations__), 1)
        hint = f"did you mean `{near[0]}`?" if near else f"the keywords are {', '.join(allowed.__annotations__)}"
        raise TypeError(f"unexpected keyword `{name}`; {hint}")
    keywords = {name: read_one(name, value) for name, value in given.items() if value is not None}
    for name in ("occlusion", "graph"):
        if keywords.pop(f"no_{name}", False):
            keywords[name] = False
    if "values" not in keywords and (stray := [name for name in ("value_range", "log", "label") if keywords.get(name)]):
        raise InputError(f"`{stray[0]}` is for the colour bar of `values`, and there are none")
    return keywords


def as_flags(keywords: Keywords) -> list[str]:
    """The keywords as flags of the command."""
    flags = []
    for name, value in keywords.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            flags += [f"--{flag}"] if value else [f"--no-{flag}"] if name in ("occlusion", "graph") else []
            continue
        repeats = [f"{key}={number}" for key, number in value.items()] if name == "set" else value
        for each in repeats if name in ("hide", "cut", "color", "set") else [value]:
            joint = "x" if name == "size" else ","
            flags.append(f"--{flag}={joint.join(map(str, each)) if isinstance(each, list) else each}")
    return flags
