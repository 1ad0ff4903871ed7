"""Makes plain values of a call's keywords: numbers, text and lists. The library checks them."""

import difflib
import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping, Set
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


def _count(value: Any) -> int:
    number = _number(value)
    if not (0 <= number < 2**32 and number.is_integer()):
        raise ValueError(f"expected a whole number from 0 to {2**32 - 1}")
    return int(number)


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


def _plain(value: Any) -> Any:
    """NumPy's arrays and scalars become Python's own, and a cell or a material becomes its name."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str) or kind_of(value):
        return _part(value)
    if isinstance(value, numbers.Integral):
        return int(value) if 0 <= int(value) < 2**64 else float(value)
    if hasattr(value, "__array__"):
        is_real = np.asarray(value).dtype.kind == "f" or np.ma.is_masked(value)
        return floats(value, "it").tolist() if is_real else _plain(np.asarray(value).tolist())
    if not isinstance(value, Iterable):
        return _number(value)
    items = [_plain(item) for item in value]
    if isinstance(value, Mapping | Set) and any(isinstance(item, numbers.Real) for item in items):
        raise ValueError("expected numbers in an order, such as a list or a tuple")
    return items


def _color(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, LinearColor):
        value = value.to_srgb()
    channels = floats(value, "a colour")
    top = 255 if np.asarray(value).dtype.kind in "iu" and np.any(channels > 1) else 1
    if channels.shape != (3,) or not all(0 <= channel <= top for channel in channels):
        raise ValueError("a colour is three whole numbers up to 255, or three numbers up to 1")
    return "#" + "".join(f"{round(255 * channel / top):02x}" for channel in channels)


def _colors(value: Any) -> Any:
    if isinstance(value, Mapping):
        return [f"{_part(what)}={_color(color)}" for what, color in value.items()]
    return _plain(value)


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
    if not (callable(value) or isinstance(value, np.bool_ | numbers.Integral)):
        raise ValueError("expected True, False or a function")
    return value if callable(value) else bool(value)


#: These arguments are no declared options of the library, or take Python's own dictionaries and objects.
_READERS: dict[str, Callable[[Any], Any]] = {
    "color": _colors,
    "frames": _count,
    "min_distance": _number,
    "plot": lambda value: _text(str(getattr(value, "id", value))),
    "progress": _progress,
    "set": lambda value: {_text(name): _number(number) for name, number in _pairs(value)},
    "text": _text,
    "threshold": _number,
    "tiles": _count,
    "values": _values,
}


def read_one(name: str, value: Any) -> Any:
    try:
        return _READERS.get(name, _plain)(value)
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"invalid value {reprlib.repr(value)} for `{name}`: {error}") from None


def read_keywords(given: Mapping[str, Any], allowed: type) -> Keywords:
    """`allowed` is one of the classes of `_options`. What this returns can be read again."""
    for name in given.keys() - allowed.__annotations__.keys():
        near = difflib.get_close_matches(name, list(allowed.__annotations__), 1)
        hint = f"did you mean `{near[0]}`?" if near else f"the keywords are {', '.join(allowed.__annotations__)}"
        raise TypeError(f"unexpected keyword `{name}`; {hint}")
    keywords = {name: read_one(name, value) for name, value in given.items() if value is not None}
    for name in [name for name in keywords if name.startswith("no_")]:
        if keywords.pop(name):
            keywords[name.removeprefix("no_")] = False
    return keywords
