//! A mesh is stored once, and each of its instances is drawn as the same faces would be on their own.

use glam::DVec3;
use quadray::{
    Backend, Hidden, InsideTest, Material, Mesh, Scene, SceneBuilder, Show, Transform, Visibility,
};

use crate::support::*;

/// A house: triangles, quads, and a floor that is concave.
const VERTICES: [[f64; 3]; 10] = [
    [-1.0, -1.0, 0.0],
    [1.0, -1.0, 0.0],
    [1.0, 1.0, 0.0],
    [-1.0, 1.0, 0.0],
    [-1.0, -1.0, 1.0],
    [1.0, -1.0, 1.0],
    [1.0, 1.0, 1.0],
    [-1.0, 1.0, 1.0],
    [0.2, 0.1, 2.0],
    [0.0, 0.0, 0.0],
];
const FACES: [&[u32]; 10] = [
    &[0, 1, 5, 4],
    &[1, 2, 6, 5],
    &[2, 3, 7, 6],
    &[3, 0, 4, 7],
    &[4, 5, 8],
    &[5, 6, 8],
    &[6, 7, 8],
    &[7, 4, 8],
    &[0, 3, 2, 1, 9],
    &[0, 9, 1],
];

fn placements() -> [Transform; 4] {
    [
        Transform::new([1.0; 3], [0.0; 3], [-2.0, -2.0, 0.0]),
        Transform::new([-0.5, 1.4, 0.7], [100.0, 20.0, 30.0], [2.0, -2.0, 1.0]),
        Transform::new([0.8; 3], [170.0, 0.0, 10.0], [-2.0, 2.0, 2.0]),
        Transform::from_rows([[1.0, 0.7, 0.0, 2.0], [0.0, -0.6, 0.3, 2.0], [0.2, 0.0, 1.0, 0.5]]),
    ]
}

/// Four houses above a floor, each added by `add`. Every other one is glass.
fn village(add: impl Fn(&mut SceneBuilder)) -> Scene {
    let mut builder = SceneBuilder::new();
    for (index, transform) in placements().into_iter().enumerate() {
        let mut material = Material::default();
        (material.transmit, material.ior) = ([0.0, 0.7][index % 2], 1.4);
        add(builder.named_material(["stone", "glass"][index % 2], material).transform(transform));
    }
    builder
        .material(Material::default())
        .transform(Transform::default())
        .plane([0.0, 0.0, -1.5], [0.0, 0.0, 1.0]);
    builder.light([3.0, -5.0, 9.0], [1.0; 3]);
    builder.build().unwrap()
}

fn as_polygons(is_smooth: bool) -> Scene {
    village(|builder| {
        for face in FACES {
            let corners: Vec<_> = face.iter().map(|&index| VERTICES[index as usize]).collect();
            let normals: Vec<_> = face.iter().map(|&index| normal_at(VERTICES[index as usize])).collect();
            if is_smooth {
                builder.polygon_with_normals(&corners, &normals)
            } else {
                builder.polygon(&corners)
            };
        }
    })
}

fn normal_at([x, y, z]: [f64; 3]) -> [f64; 3] {
    [0.5 * x, 0.5 * y, z - 0.6]
}

fn as_instances(is_smooth: bool) -> Scene {
    let mesh = if is_smooth {
        Mesh::with_normals(&VERTICES, &VERTICES.map(normal_at), &FACES)
    } else {
        Mesh::new(&VERTICES, &FACES)
    };
    village(|builder| _ = builder.mesh(mesh.as_ref().unwrap()))
}

#[test]
fn a_hit_names_the_instance_and_the_face() {
    let mut random = Random(21);
    let rays: Vec<_> = (0..4000).map(|_| 9.0 * random.direction() + 14.0 * DVec3::Z).collect();
    let rays: Vec<_> = rays.into_iter().map(|origin| ray(origin, 3.0 * random.vector() - origin)).collect();
    let (expected, scene) =
        (cast(&as_polygons(false), Backend::Cpu, InsideTest::Auto, &rays), as_instances(false));
    for (backend, test) in tracers() {
        let mut seen = std::collections::BTreeSet::new();
        for (hit, expected) in cast(&scene, backend, test, &rays).into_iter().zip(&expected) {
            let (hit, expected) = (hit.unwrap(), expected.unwrap());
            let face = (expected.object < 40).then_some(expected.object % 10);
            assert_eq!(
                (hit.object, hit.face, expected.face),
                (expected.object / 10, face, None),
                "{backend:?} {test:?}"
            );
            assert!(
                (hit.t / expected.t - 1.0).abs() < 1e-4
                    && DVec3::from(hit.normal).abs_diff_eq(expected.normal.into(), 1e-5)
            );
            seen.extend(face);
        }
        assert_eq!(seen.len(), FACES.len());
    }
}

#[test]
fn glass_shadows_and_vertex_normals_are_those_of_the_polygons() {
    let mut view = options([160, 120], Show::Shaded);
    (view.eye, view.look_at) = (Some([3.0, -9.0, 8.0]), Some([0.0; 3]));
    for is_smooth in [false, true] {
        let expected = render(&as_polygons(is_smooth), Backend::Cpu, &view);
        for (backend, tolerance) in [(Backend::Cpu, 0.0), (Backend::Gpu, 5e-4)] {
            let share = share_differing(&render(&as_instances(is_smooth), backend, &view), &expected, 2e-3);
            assert!(share <= tolerance, "{backend:?}, smooth {is_smooth}: {share}");
        }
    }
}

#[test]
fn a_renderer_follows_its_scene() {
    let (scene, view) = (as_instances(false), from_above([8, 8], [0.0, 0.0], 8.0, Show::Id));
    let mut no_stone = Visibility::default();
    no_stone.hidden.push(Hidden::Material("stone".into()));
    let scenes = [
        (scene.showing(&no_stone).unwrap(), 4.0),
        (scene.clone(), 0.0),
        (as_polygons(false), 7.0),
        (scene, 0.0),
    ];
    for backend in BACKENDS {
        let mut renderer = renderer(&scenes[1].0, backend, InsideTest::Auto);
        for (scene, under_the_first_roof) in &scenes {
            renderer.set_scene(scene);
            let picture = draw(&mut renderer, &view);
            assert_eq!(picture.pixels(), render(scene, backend, &view).pixels());
            assert_eq!(picture.pixel(1, 5)[0], *under_the_first_roof, "{backend:?}");
        }
    }
}

#[test]
fn a_close_up_of_huge_faces_is_sharp_in_every_instance() {
    let corners = [[-1e6, -1e6, 0.0], [1e6, -1e6, 0.0], [1e6, 1e6, 0.0], [-1e6, 1e6, 0.0]];
    let (ground, mut builder) = (Mesh::new(&corners, &[[0, 1, 2], [0, 2, 3]]).unwrap(), SceneBuilder::new());
    // A valley of the planes z = y and z = -y, which is seen from z = 10. In the second one's own
    // coordinates, the eye is far away.
    builder.transform(Transform::new([1.0, -2.0, 1.0], [45.0, 0.0, 0.0], [0.0; 3])).mesh(&ground);
    builder.transform(Transform::new([1.0, 1.0, 1e-7], [-45.0, 0.0, 0.0], [1e5, 3e5, -3e5])).mesh(&ground);
    let mut renderer = renderer(&builder.build().unwrap(), Backend::Gpu, InsideTest::Auto);
    for x in [3e5, -7e5] {
        let picture = draw(&mut renderer, &from_above([8, 8], [x, 0.0], 8.0, Show::Depth));
        for (_, row, depth) in pixels(&picture) {
            assert!((depth.x - 10.0 + (3.5 - f64::from(row)).abs()).abs() < 1e-4, "{depth}");
        }
    }
}

/// Rolling ground is lit from straight above, so nothing in it is in shadow.
#[test]
fn a_fine_mesh_that_is_seen_from_afar_does_not_shadow_itself() {
    const SIDE: u32 = 300;
    let vertex = |index: u32| {
        let [x, y] = [index % SIDE, index / SIDE].map(|step| 2.0 * f64::from(step) / f64::from(SIDE) - 1.0);
        [x, y, 0.03 * (40.0 * x).sin() * (40.0 * y).sin()]
    };
    let corners = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE + 1 < SIDE);
    let faces: Vec<_> =
        corners.flat_map(|at| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]]).collect();
    let mut builder = SceneBuilder::new();
    builder.mesh(&Mesh::new(&Vec::from_iter((0..SIDE * SIDE).map(vertex)), &faces).unwrap());
    builder.directional_light([0.0, 0.0, -1.0], [1.0; 3]);
    let (scene, mut view) = (builder.build().unwrap(), options([200, 200], Show::Shaded));
    (view.eye, view.look_at, view.fov) = (Some([9.0, 7.0, 30.0]), Some([0.0; 3]), Some(2.2));
    for backend in BACKENDS {
        let dark = render(&scene, backend, &view).pixels().iter().filter(|pixel| pixel[0] < 0.3).count();
        assert_eq!(dark, 0, "{backend:?}");
    }
}

#[test]
fn a_face_that_a_stretch_pulls_out_of_its_plane_is_split() {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 5e-5], [0.0, 1.0, 0.0]];
    let (mesh, mut builder) = (Mesh::new(&corners, &[[0, 1, 2, 3]]).unwrap(), SceneBuilder::new());
    builder.transform(Transform::new([1.0, 1.0, 1e4], [0.0; 3], [0.0; 3])).mesh(&mesh);
    let scene = builder.build().unwrap();
    assert_eq!(scene.warnings(), ["object 0: split a polygon that is not planar into triangles"]);
    for backend in BACKENDS {
        let rays = [[0.1, 0.0, 5.0], [1.0, 0.8, 5.0]].map(|origin| ray(origin, DVec3::NEG_Z));
        let hits = cast(&scene, backend, InsideTest::Auto, &rays);
        assert!(hits.iter().zip([5.0, 4.6]).all(|(hit, t)| (hit.unwrap().t - t).abs() < 1e-5), "{hits:?}");
    }
}

#[test]
fn a_file_that_is_placed_a_thousand_times_counts_once() {
    let folder = Folder::new();
    let strip = |x: u32| format!("v {x} 0 0\nv {x}.9 0 0\nv {x} 1 0\nf -3 -2 -1\n");
    folder.write("a.obj", (0..20_000).map(strip).collect::<String>());
    let placed = |y: u32| {
        format!(
            "[[object]]\ntype = 'mesh'\nfile = '{}a.obj'\ntranslate = [0, {y}, 0]\n",
            ["", "./"][y as usize % 2]
        )
    };
    folder.write("a.toml", (0..1000).map(placed).collect::<String>());
    let info = folder.run("info a.toml").text().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(info.contains("polygons 20000000") && info.contains("meshes 1 instances 1000"), "{info}");
    assert!(
        info.rsplit(' ').nth(1).unwrap().parse::<f64>().unwrap() < 4.0 && info.ends_with("MiB"),
        "{info}"
    );

    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n19998.1,998.1,2,0,0,-1\n0,0,2,0,0,1\n");
    for backend in ["cpu", "gpu"] {
        let hits = folder.run(&format!("cast a.toml rays.csv --face --backend {backend}")).text();
        assert_eq!(hits, "hit,t,object,nx,ny,nz,cell,material,face\n1,2,998,0,0,1,,,19998\n0,,,,,,,,\n");
    }
}

#[test]
fn mistakes_in_a_mesh_are_named() {
    let mistake = |mesh: Result<Mesh, quadray::Error>| mesh.unwrap_err().to_string();
    assert!(
        mistake(Mesh::new(&VERTICES, &[[0, 1, 2], [0, 1, 10]])).contains("face 1: there is no vertex 10")
    );
    assert!(mistake(Mesh::new(&VERTICES, &[[0, 1]])).contains("face 0 needs at least 3"));
    assert!(mistake(Mesh::new(&VERTICES, &[[0; 3]; 0])).contains("faces, not 0"));
    assert!(mistake(Mesh::new(&[[0.0; 3], [f64::NAN; 3]], &[[0; 3]])).contains("vertex 1 must be finite"));
    assert!(mistake(Mesh::with_normals(&VERTICES, &[], &FACES)).contains("10 vertices but 0 normals"));

    let faces = vec![[0, 1, 2]; (1 << 23) + 1];
    let [first, second] = [(); 2].map(|()| Mesh::new(&VERTICES, &faces).unwrap());
    let mut builder = SceneBuilder::new();
    builder.mesh(&first).mesh(&first).mesh(&second);
    assert!(
        builder
            .build()
            .unwrap_err()
            .to_string()
            .starts_with("object 2: a scene's meshes can have at most 16777216 faces")
    );

    let mut builder = SceneBuilder::new();
    builder
        .transform(Transform::new([1e50; 3], [0.0, 0.0, 5.0], [0.0; 3]))
        .mesh(&Mesh::new(&VERTICES, &FACES).unwrap());
    assert!(builder.build().unwrap_err().to_string().starts_with("object 0: this object reaches beyond"));
}
