//! Every reader gives the clean file's result, however an editor or a spreadsheet saved it.

use crate::support::*;

const TOML: &str = "# café\n[material.\"crème\"]\ncolor = [1, 0, 0]\n[[object]]\ntype = 'solid'\nregion = '''x^2 + y^2 < 1\n & 0 < z < 2'''\nmaterial = \"crème\"\n";
const NFF: &str =
    "# café\nf 1 0 0 1 0 0 0 1\nc\n0 0 0 1\n0 0 2 0.5 # apex\npp 3\n0 0 0 0 0 1\n2 0 0 1 0 1\n0 2 0 0 1 1\n";
const OBJ: &str = "# café\nmtllib clean.mtl\nv 0 0 0\nv 2 0 0\nv 0 2 1\nusemtl crème brûlée\nf 1 2 3\n";
const MTL: &str = "# café\nnewmtl crème brûlée\nKd 1 0.5 0\n";
const GEOMETRY: &str = "<?xml version='1.0' encoding='utf-8'?>\n<geometry>\n<!-- café -->\n<surface id='1' type='sphere' coeffs='0 0 0 1'/>\n\
    <cell id='1' material='4'><region>\n-1 </region></cell>\n</geometry>\n";
const MATERIALS: &str = "<materials>\n<material id='4' name='crème'/>\n</materials>\n";
const RAYS: &str = "ox,oy,oz,dx,dy,dz,café\n0.25,0.5,9,0,0,-1, a\n5,5,5,1,0,0, b\n";
const POINTS: &str = "x,y,z,café\n0.25,0.5,0, a\n5,5,5, b\n";

fn saved_forms(text: &str) -> [Vec<u8>; 9] {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    [
        format!("\u{feff}{text}").into(),
        utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        // Windows-1252
        text.chars().map(|letter| letter as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").into(),
        format!("\n{}", text.replace('\n', "\n\n")).into(),
        text.trim_end().into(),
    ]
}

#[test]
fn each_format_in_each_encoding_and_layout_under_an_awkward_name() {
    let folder = Folder::new();
    for (name, text) in [
        ("clean.obj", OBJ),
        ("clean.mtl", MTL),
        ("clean.xml", GEOMETRY),
        ("materials.xml", MATERIALS),
        ("rays.csv", RAYS),
    ] {
        folder.write(name, text);
    }
    // FILE is the one that is saved in every form. It is found by its own name if that is absent.
    let looks = ["render FILE -o - --size 24x24", "cast FILE rays.csv"];
    for (name, text, commands) in [
        ("naïve scene.TOML", TOML, &looks[..]),
        ("naïve scene.Nff", NFF, &looks),
        ("naïve scene.OBJ", OBJ, &looks),
        ("naïve scene.XML", GEOMETRY, &looks),
        ("clean.mtl", MTL, &["render clean.obj -o - --size 24x24", "cast clean.obj rays.csv"]),
        ("materials.xml", MATERIALS, &["cast clean.xml rays.csv --hide material:crème"]),
        ("naïve rays.CSV", RAYS, &["cast clean.xml FILE"]),
        ("naïve points.CSV", POINTS, &["locate clean.xml FILE"]),
    ] {
        let results = |name: &str, bytes: &[u8]| -> Vec<Vec<u8>> {
            folder.write(name, bytes);
            let run = |words: &&str| {
                let mut command = folder.command("");
                command
                    .args(words.split(' ').map(|word| if word == "FILE" { name } else { word }))
                    .args(["--backend", "cpu"]);
                let outcome = Outcome::of(command, b"");
                assert!(
                    outcome.status == 0 && !outcome.stderr.contains("warning"),
                    "{name}: {}",
                    outcome.stderr
                );
                outcome.stdout
            };
            commands.iter().map(run).collect()
        };
        let expected = results(&name.to_lowercase().replace("naïve ", "plain-"), text.as_bytes());
        for (index, bytes) in saved_forms(text).iter().enumerate() {
            assert!(results(name, bytes) == expected, "{name} in form {index}");
        }
    }
}

#[test]
fn windows_1252_keeps_its_accents() {
    for name in
        ["é", "Würfel", "año", "Blåbær", "crème brûlée", "20 °C", "µm²", "Straße", "São João", "Øl", "À"]
    {
        let text = format!("[material.'{name}']\n[[object]]\ntype = 'plane'\nmaterial = '{name}'");
        let scene = Folder::new().scene("a.toml", Vec::from_iter(text.chars().map(|letter| letter as u8)));
        assert_eq!(scene.materials()[0].name.as_deref(), Some(name));
    }
}

#[test]
fn utf_16_with_no_byte_order_mark_is_refused_with_the_remedy() {
    let folder = Folder::new();
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        folder.write("a.toml", Vec::from_iter(TOML.encode_utf16().flat_map(order)));
        folder.run("info a.toml").fails(2, "UTF-16 with no byte-order mark, save it as UTF-8");
    }
}

#[test]
fn so_do_scan_s_vertices_and_bench_s_results() {
    let folder = Folder::new();
    let vertices = "2 2\n18 4 # café\n10 16\n";
    let expected = Outcome::of(folder.command("scan"), vertices.as_bytes()).text();
    let bench = "bench polygons --backend cpu --variants edges --size 8x8 --runs 1";
    let results = folder.run(&format!("{bench} --json -")).text();
    for (vertices, results) in saved_forms(vertices).iter().zip(saved_forms(&results)) {
        assert_eq!(Outcome::of(folder.command("scan"), vertices).text(), expected);
        folder.write("old.JSON", results);
        assert!(!folder.run(&format!("{bench} --compare old.JSON")).text().contains("not run"));
    }
}

#[test]
fn points_are_read_as_spreadsheets_write_them() {
    let folder = Folder::new();
    folder.write("a.xml", GEOMETRY);
    let locate = |table: &str| Outcome::of(folder.command("locate a.xml - --backend cpu"), table.as_bytes());
    for table in [
        "x;y;z\n0,25;0,5;0\n0;1,5;0\n",
        "\"x\",\"y\",\"z\"\n\"0.25\",\"0.5\",\"0\"\n\"0\",\"1.5\",\"0\"\n",
        "Z,Note,Y,X\n0,\"a, b\",0.5,0.25\n0,,1.5,0\n",
        "Detector points,,\n,,\nx,y,z\n0.25,0.5,0\n,,\n\n0,1.5,0\n",
        "x\ty\tz\n0,25\t0,5\t0\n0\t1,5\t0\n",
    ] {
        assert_eq!(locate(table).text(), "cell,material\n1,4\n,\n", "{table}");
    }
    locate("x,y,z\n\"1,500\",0,0\n").fails(2, "may separate thousands or decimals");
    locate("x;y;z\n0;0;0\n0;1.500;0\n").fails(2, "3:3: `y` is `1.500`, whose `.` may separate thousands");
    locate("x;y;z\n1.500,5;0;0\n").fails(2, "leave out any separators of thousands");
    for settled in ["x;y;z\n1.500;0.250;0\n", "x\ty\tz\n1,500\t0,250\t0\n"] {
        assert_eq!(locate(settled).text(), "cell,material\n,\n");
    }
    locate("x;y;z\n1.500;0,5;0\n").fails(2, "the other decimal mark");
    locate("x,y,z\n0,25,0,5,0\n").fails(2, "2:1: this row has 5 fields");
}
