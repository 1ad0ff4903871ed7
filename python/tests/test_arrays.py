"""Rays, points and meshes, in and out."""

import numpy as np
import pytest
import quadray
import trimesh

SQUARE = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]]
DOWN = (0, 0, -1)


def test_rays_meet_a_sphere_where_the_formula_says(backend):
    # More than one batch.
    xy = np.random.default_rng(1).uniform(-1.2, 1.2, (400, 400, 2))
    hits = quadray.load("x^2 + y^2 + z^2 = 1").cast(
        np.dstack([xy, np.full((400, 400), 5)]), (0, 0, -7), backend=backend
    )
    squared = 1 - (xy**2).sum(-1)
    inside, outside = squared > 1e-3, squared < -1e-3
    assert hits.hit[inside].all() and not hits.hit[outside].any()
    height = np.sqrt(squared[inside])
    np.testing.assert_allclose(hits.t[inside], 5 - height, atol=1e-4)
    np.testing.assert_allclose(hits.normal[inside], np.column_stack([xy[inside], height]), atol=1e-4)
    assert (hits.object[inside] == 0).all() and (hits.object[outside] == -1).all()
    assert np.isinf(hits.t[outside]).all() and (hits.face == -1).all() and (hits.cell == -1).all()


def read_only(array):
    return np.broadcast_to(array, array.shape)


FORMS = [
    *(lambda array, dtype=dtype: array.astype(dtype) for dtype in ["f2", "f4", ">f8", "i1", "u2", ">i4", "u8", object]),
    np.asfortranarray,
    lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    lambda array: array[::-1].copy()[::-1],
    np.ndarray.tolist,
    read_only,
]


@pytest.mark.parametrize("form", FORMS)
def test_any_dtype_and_stride_goes_in(form):
    scene = quadray.mesh(form(np.array(SQUARE) * 3), form(np.array([[0, 1, 2], [0, 2, 3]])))
    hits = scene.cast(form(np.array([[5, 1, 2], [1, 5, 3], [7, 7, 4]])), DOWN, backend="cpu")
    assert (hits.face.tolist(), hits.t.tolist()) == ([0, 1, -1], [2, 3, np.inf])


def test_faces_have_any_lengths_and_may_be_concave(backend):
    scene = quadray.mesh([*SQUARE, [1, 1, 0]], [[0, 1, 2, 4, 3], (4, 2, 3)])
    hits = scene.cast([[1, 0.5, 1], [1, 1.5, 1], [1.9, 1.5, 1]], DOWN, backend=backend)
    assert hits.face.tolist() == [0, 1, 0]
    assert scene.bounds == pytest.approx(np.array([[0, 0, 0], [2, 2, 0]]), abs=1e-6)


def test_no_rays_have_no_hits(backend):
    hits = quadray.load("z = 0").cast(np.empty((0, 3)), DOWN, backend=backend)
    assert (hits.t.shape, hits.normal.shape) == ((0,), (0, 3))


def test_a_scene_does_not_follow_its_arrays():
    vertices = np.array(SQUARE, float)
    scene = quadray.mesh(vertices, [[0, 1, 2, 3]])
    vertices += 100
    assert scene.cast((1, 1, 1), DOWN, backend="cpu").t == 1


def test_a_trimesh_is_taken_directly_and_placed_many_times():
    ball = trimesh.creation.icosphere(2)
    centers = ball.triangles_center
    hits = quadray.load(ball).cast((0, 0, 0), centers, backend="cpu")
    assert hits.face.tolist() == list(range(len(centers)))
    np.testing.assert_allclose(hits.t, np.linalg.norm(centers, axis=1))

    box = trimesh.creation.box()
    row = quadray.build({"type": "mesh", "mesh": box, "translate": np.array([2 * x, 0, x])} for x in range(3))
    hits = row.cast([[2 * x, 0.1, 9] for x in range(3)], DOWN, backend="cpu")
    assert (hits.object.tolist(), hits.t.tolist()) == ([0, 1, 2], [8.5, 7.5, 6.5])


def test_a_built_scene_has_materials_and_parameters():
    scene = quadray.build(
        [{"type": "quadric", "equation": "x^2 + y^2 + z^2 = r^2", "material": "red"}],
        materials={"blue": {"color": (0, 0, 1)}, "red": {"color": (1, 0, 0)}},
        parameters={"r": 1},
    )
    hits = [scene.cast((0, 0, 5), DOWN, backend="cpu", set=values) for values in (None, {"r": 2}, {"r": 3}, None)]
    assert [float(hit.t) for hit in hits] == [4, 3, 2, 4]
    assert scene.materials[hits[0].material].name == "red"


def test_a_scene_of_trimesh_is_joined_and_its_colours_get_a_warning():
    box = trimesh.creation.box()
    box.visual.face_colors = (255, 0, 0, 255)
    both = trimesh.Scene(box)
    both.add_geometry(box, transform=trimesh.transformations.translation_matrix((3, 0, 1)))
    with pytest.warns(quadray.SceneWarning, match="colours"):
        scene = quadray.load(both)
    assert scene.cast([(0, 0.1, 5), (3, 0.1, 5)], DOWN, backend="cpu").t.tolist() == [4.5, 3.5]


def test_scattered_rays_find_the_nearer_side_of_a_large_mesh():
    ball = trimesh.creation.icosphere(5)
    faces = np.random.default_rng(3).permutation(len(ball.faces))
    scene, centers = quadray.load(ball), ball.triangles_center[faces]
    assert np.array_equal(scene.cast(3 * centers, -centers, backend="cpu").face, faces)
    beyond = scene.cast(3 * centers, -centers, min_distance=3, backend="cpu")
    np.testing.assert_allclose(beyond.t, 4 * np.linalg.norm(centers, axis=1))
