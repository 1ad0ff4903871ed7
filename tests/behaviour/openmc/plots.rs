//! `slice --plot`, against the rules of `openmc -p` and against that program.

use std::path::Path;

use image::RgbImage;

use crate::support::*;

const WHITE: [u8; 3] = [255; 3];
const BACKGROUND: [u8; 3] = [9; 3];

/// The colour of the cell or material with this id.
fn color(id: u8) -> [u8; 3] {
    [id, 100, 200]
}

/// Above z = 0 are a pin in a block, a void ring, and four bays. Below it, cell 6 overlaps cell 5.
/// The bays hold a lattice, a turned universe, a hexagonal lattice, and a plane that is written upside down.
const GEOMETRY: &str = "
<surface id='1' type='z-cylinder' coeffs='0 0 1'/><surface id='2' type='z-cylinder' coeffs='0 0 2'/>
<surface id='3' type='sphere' coeffs='0 0 0 10' boundary='vacuum'/><surface id='4' type='z-plane' coeffs='0'/>
<surface id='5' type='sphere' coeffs='0 0 -2.5 0.75'/><surface id='6' type='z-cylinder' coeffs='0 0 3'/>
<surface id='7' type='x-plane' coeffs='0'/><surface id='8' type='y-plane' coeffs='0'/>
<surface id='9' type='plane' coeffs='0 0 -2 -2'/><surface id='10' type='z-plane' coeffs='1'/>
<surface id='11' type='plane' coeffs='1 -1 0 0'/><surface id='12' type='sphere' coeffs='0 0 0 0.3'/>
<cell id='1' universe='1' material='1' region='-1'/><cell id='2' universe='1' material='2' region='1'/>
<cell id='3' universe='0' fill='1' region='-2 -3 4'/><cell id='4' universe='0' material='void' region='2 -6 -3 4'/>
<cell id='5' universe='0' material='2' region='-3 -4'/><cell id='6' universe='0' material='1' region='-5'/>
<cell id='7' universe='0' fill='20' region='6 -3 4 7 8'/>
<cell id='8' universe='0' fill='2' region='6 -3 4 -7 8' rotation='90 0 180' translation='-5 5 1'/>
<cell id='9' universe='0' fill='21' region='6 -3 4 -7 -8'/><cell id='10' universe='0' fill='3' region='6 -3 4 7 -8'/>
<cell id='11' universe='2' material='1' region='-7 -8'/><cell id='12' universe='2' material='3' region='7 -8'/>
<cell id='13' universe='2' material='4' region='8 -4'/><cell id='14' universe='2' material='void' region='8 4'/>
<cell id='15' universe='3' material='3' region='-9'/><cell id='16' universe='3' material='4' region='9'/>
<cell id='17' universe='4' material='1' region='-11 -10'/><cell id='18' universe='4' material='3' region='11 -10'/>
<cell id='19' universe='5' material='4' region='-12'/><cell id='20' universe='5' material='2'/>
<cell id='21' universe='6' material='3'/>
<lattice id='20' dimension='2 2 2' lower_left='2 2 0' pitch='2 2 1' outer='6' universes='4 5 5 1 1 6 4 5'/>
<hex_lattice id='21' n_rings='2' n_axial='2' center='-5 -5 1' pitch='2 1' outer='6' universes='4 5 1 4 5 1 5 1 4 5 5 1 4 4'/>";

/// Its pixels' centres are the multiples of 0.5, so many lie on surfaces.
fn plot(id: usize, attributes: &str, children: &str) -> String {
    let count = if attributes.contains("material") { 4 } else { 21 };
    let colors: String = (1..=count).map(|id| format!("<color id='{id}' rgb='{id} 100 200'/>")).collect();
    format!(
        "<plot id='{id}' type='slice' width='20.5 20.5' pixels='41 41' background='9 9 9' {attributes}>{colors}{children}</plot>"
    )
}

fn with_plots(plots: &str) -> Folder {
    let material = |id| {
        format!(
            "<material id='{id}'><density value='1' units='g/cm3'/><nuclide name='H1' ao='1'/></material>"
        )
    };
    let (folder, materials) = (Folder::new(), String::from_iter((1..=4).map(material)));
    folder.write(
        "model.xml",
        format!(
            "<model><materials>{materials}</materials><geometry>{GEOMETRY}</geometry>
            <settings><run_mode>plot</run_mode></settings><plots>{plots}</plots></model>"
        ),
    );
    folder
}

fn draw(folder: &Folder, id: usize, backend: &str) -> RgbImage {
    folder.run(&format!("slice model.xml --plot {id} --bare -o ours.png --backend {backend}")).text();
    folder.image("ours.png").into_rgb8()
}

#[track_caller]
fn expect(attributes: &str, places: &[([f64; 2], [u8; 3])]) {
    let folder = with_plots(&plot(1, attributes, ""));
    for backend in ["cpu", "gpu"] {
        let picture = draw(&folder, 1, backend);
        for &([right, up], expected) in places {
            let found = picture[((20.0 + 2.0 * right) as u32, (20.0 - 2.0 * up) as u32)].0;
            assert_eq!(found, expected, "at {right}, {up} on {backend}");
        }
    }
}

#[test]
fn by_material_void_is_white_and_the_level_does_not_matter() {
    expect(
        "color_by='material' level='0' origin='0 0 1.5'",
        &[([0.0, 0.0], color(1)), ([1.5, 0.0], color(2)), ([2.5, 0.0], WHITE), ([10.0, 10.0], BACKGROUND)],
    );
}

#[test]
fn by_cell_a_level_shows_only_its_own_cells() {
    expect("level='0' origin='0 0 1.5'", &[([0.0, 0.0], color(3)), ([2.5, 0.0], color(4))]);
    expect("level='1' origin='0 0 1.5'", &[([0.0, 0.0], color(1)), ([2.5, 0.0], BACKGROUND)]);
}

#[test]
fn overlaps_are_shown_if_the_plot_asks() {
    let origin = "origin='0 0 -2.5'";
    expect(&format!("{origin} show_overlaps='true'"), &[([0.0, 0.0], [255, 0, 0]), ([1.0, 0.0], color(5))]);
    expect(&format!("{origin} show_overlaps='1' overlap_color='1 2 3'"), &[([0.0, 0.0], [1, 2, 3])]);
    expect(&format!("{origin} show_overlaps='false'"), &[([0.0, 0.0], color(5))]);
}

#[test]
fn a_point_on_a_surface_goes_along_x_and_y_or_else_to_the_negative_side() {
    expect("origin='0 0 0'", &[([0.0, 0.0], color(5))]);
    let on_cylinder = [([1.0, 0.0], color(2)), ([-1.0, 0.0], color(1))];
    let on_upside_down_plane = ([5.0, -5.0], color(15));
    let between_layers = ([3.5, 5.0], color(18));
    expect("origin='0 0 1'", &[on_cylinder[0], on_cylinder[1], on_upside_down_plane, between_layers]);
    expect("origin='0 0 0' basis='xz'", &[([8.0, 1.5], color(21))]);
}

#[test]
fn mesh_lines_get_a_note() {
    let folder = with_plots(&plot(1, "origin='0 0 0'", "<meshlines meshtype='entropy' linewidth='1'/>"));
    folder.run("slice model.xml --plot 1 -o a.png --backend cpu").fails(0, "mesh lines are left out");
}

#[test]
#[ignore = "needs OpenMC"]
fn plots_are_those_of_openmc_to_the_pixel() {
    let mask = "<mask components='2 3' background='50 60 70'/>";
    let kinds = [
        ("color_by='material' level='0'", ""),
        ("color_by='material' show_overlaps='true'", mask),
        ("color_by='cell'", "<mask components='1 3 20'/>"),
        ("level='0' show_overlaps='true' overlap_color='1 2 3'", mask),
        ("level='1'", ""),
    ];
    let planes = [
        ("xy", "0 0 0"),
        ("xy", "0 0 0.5"),
        ("xy", "0 0 1"),
        ("xy", "0 0 2"),
        ("xy", "0.1 0.2 -2.4"),
        ("xz", "0 0 0"),
        ("xz", "0 4 0"),
        ("xz", "0 5 0"),
        ("yz", "0 0 0"),
        ("yz", "-5 0 0"),
        ("yz", "3 0.13 0.21"),
    ];
    let all = planes.iter().flat_map(|plane| kinds.iter().map(move |kind| (plane, kind)));
    let plots = Vec::from_iter(all.zip(1..).map(|(((basis, origin), (kind, children)), id)| {
        plot(id, &format!("basis='{basis}' origin='{origin}' {kind}"), children)
    }));
    let folder = with_plots(&plots.concat());
    folder.run_other(Path::new(&python()).with_file_name("openmc"), &["-p"]);
    for (id, plot) in (1..).zip(&plots) {
        // A PPM file ends with its pixels, to which OpenMC adds a newline.
        let file = folder.read(&format!("plot_{id}.ppm"));
        let theirs = RgbImage::from_raw(41, 41, file[file.len() - 1 - 3 * 41 * 41..].to_vec()).unwrap();
        for backend in ["cpu", "gpu"] {
            let ours = draw(&folder, id, backend);
            let wrong =
                Vec::from_iter(ours.enumerate_pixels().filter(|&(x, y, pixel)| *pixel != theirs[(x, y)]));
            assert!(wrong.is_empty(), "{backend}: {wrong:?} in {plot}");
        }
    }
}
