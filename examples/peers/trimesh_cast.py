"""Times `cast` beside trimesh with Embree: python trimesh_cast.py MESH. It needs quadray, trimesh and embreex."""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import quadray
import trimesh
from trimesh.ray.ray_pyembree import RayMeshIntersector

RAYS = 500_000
ROUNDS = 5


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def main(path: str) -> None:
    mesh, random = trimesh.load(path, force="mesh", process=False), np.random.default_rng(1)
    ways = random.normal(size=(RAYS, 3))
    origins = mesh.bounds.mean(axis=0) + mesh.scale * ways / np.linalg.norm(ways, axis=1, keepdims=True)
    directions = random.uniform(*mesh.bounds, (RAYS, 3)) - origins

    (load, scene), embree = timed(lambda: quadray.load(mesh)), RayMeshIntersector(mesh)
    calls = [
        lambda: embree.intersects_first(origins, directions),
        lambda: scene.cast(origins, directions, backend="cpu", progress=False).face,
    ]
    (their_first, theirs), (our_first, ours) = map(timed, calls)
    rounds = [[timed(call)[0] for call in calls] for _ in range(ROUNDS)]
    their_time, our_time = map(statistics.median, zip(*rounds, strict=True))
    print("| | Build and first cast | Each later cast | Speed |\n|---|--:|--:|--:|")
    print(f"| trimesh with embreex | {their_first:.2f} s | {their_time:.3f} s | |")
    print(f"| quadray | {load + our_first:.2f} s | {our_time:.3f} s | {their_time / our_time:.2f}x |")
    print(f"\n{(ours >= 0).sum()} of {RAYS} rays hit, and {(ours != theirs).sum()} name another face.")


if __name__ == "__main__":
    main(sys.argv[1])
