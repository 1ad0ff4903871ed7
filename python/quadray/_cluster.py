"""Spreads tiles and frames over the workers of a `dask.distributed` client."""

import pickle
from itertools import pairwise
from typing import Any

from . import _native
from ._errors import InputError
from ._keywords import Keywords
from ._options import Progress
from ._picture import Picture
from ._waiting import Meter

TILES_FOR_EACH_WORKER = 4


def _draw(scene: Any, keywords: Keywords) -> Any:
    return scene.render(**keywords)


def _checked(client: Any) -> Any:
    if not hasattr(client, "nthreads"):
        raise InputError(f"`client` must be a dask.distributed.Client, not a {type(client).__name__}")
    return client


def draw_each(client: Any, scene: object, jobs: list[Keywords], progress: Progress) -> list[Picture]:
    # The scene is the result of a task, so Dask can make it again if the workers that hold it die. Scattered data would
    # be lost.
    shared = _checked(client).submit(pickle.loads, pickle.dumps(scene), pure=False)
    from distributed import as_completed

    futures = [client.submit(_draw, shared, job | {"progress": False}, pure=False) for job in jobs]
    pictures: dict[Any, Picture] = {}
    try:
        with Meter(progress) as meter:
            for future in as_completed(futures, loop=client.loop):
                pictures[future.key] = future.result()
                meter.show(len(pictures) / len(futures))
    finally:
        client.cancel([*futures, shared])
    return [pictures[future.key] for future in futures]


def draw_tiles(client: Any, scene: object, keywords: Keywords, region: list[int], tiles: int | None) -> Picture:
    """Each tile is a band as wide as the `region`."""
    left, top, width, height = region
    count = min(height, max(1, tiles or TILES_FOR_EACH_WORKER * len(_checked(client).nthreads())))
    edges = [top + height * tile // count for tile in range(count + 1)]
    jobs = [keywords | {"region": [left, start, width, end - start]} for start, end in pairwise(edges)]
    bands = draw_each(client, scene, jobs, keywords.get("progress"))
    notes = dict.fromkeys(note for band in bands for note in band.notes)
    return Picture._of(_native.Picture.stacked([band._inner for band in bands]), list(notes), bands[0]._inputs)
