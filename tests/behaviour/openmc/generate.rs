//! Models made for the tests, as OpenMC's XML.

use glam::{DMat3, DVec3};

use crate::support::Random;

fn words(numbers: impl IntoIterator<Item = impl ToString>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

/// A random model within a sphere of this radius. Its cells overlap and leave gaps.
pub const RADIUS: f64 = 12.0;

#[derive(Clone)]
enum Holds {
    Material(String),
    /// One material for each instance, however many there turn out to be.
    List,
    Fill(usize, String),
}

/// A universe's cells, or a lattice's XML and tiles. Its id is its index plus 1.
enum Part {
    Universe(Vec<(String, Holds)>),
    Lattice(String, Vec<usize>),
}

struct Generator {
    random: Random,
    surfaces: Vec<String>,
    parts: Vec<Part>,
}

pub fn random_model(seed: u64) -> String {
    let mut generator = Generator { random: Random(seed), surfaces: Vec::new(), parts: Vec::new() };
    let pins: Vec<usize> = (0..4).map(|_| generator.universe(0.8, &[])).collect();
    let small = [0, 1, 2].map(|kind| generator.lattice((seed as usize + kind) % 3, 0.7, &pins));
    let assemblies: Vec<usize> =
        small.iter().map(|&lattice| generator.universe(2.5, &[lattice, lattice, pins[0]])).collect();
    let large = generator.lattice(seed as usize % 3, 3.5, &assemblies);
    let inside = generator.universe(8.0, &[large, large, assemblies[0]]);
    generator.surfaces.push(format!("type='sphere' coeffs='0 0 0 {RADIUS}' boundary='vacuum'"));
    let root = vec![(format!("-{}", generator.surfaces.len()), Holds::Fill(inside, String::new()))];
    generator.parts.push(Part::Universe(root));
    generator.xml()
}

impl Generator {
    /// Returns a half-space.
    fn half(&mut self, size: f64) -> String {
        let random = &mut self.random;
        let (center, radius) = (0.5 * size * random.vector(), size * (0.6 + 0.3 * random.number()));
        let axis = random.below(3);
        let letter = ["x", "y", "z"][axis];
        let (kind, coefficients) = match random.below(9) {
            0 => (format!("{letter}-plane"), vec![center.x]),
            1 => ("plane".into(), (3.0 * random.vector()).extend(center.x).to_array().to_vec()),
            2 => (format!("{letter}-cylinder"), vec![center.x, center.y, 0.7 * radius]),
            3 | 4 => ("sphere".into(), center.extend(radius).to_array().to_vec()),
            5 => (format!("{letter}-cone"), center.extend(0.6 + 0.4 * random.number()).to_array().to_vec()),
            6 => {
                // A ring, an apple or a lemon.
                let tube = radius * (0.5 + 0.2 * random.number());
                let sizes =
                    [tube * (0.8 + 1.4 * random.number()), tube * (1.0 + 0.5 * random.number()), tube];
                (format!("{letter}-torus"), [center.to_array(), sizes].concat())
            }
            _ => {
                // Any signs, perhaps with a flat axis, and perhaps a paraboloid.
                let curvatures = (DVec3::splat(0.5) + random.vector()).with_z([0.0, 1.0][random.below(2)]);
                let axes = random.rotation();
                let q = axes * DMat3::from_diagonal(curvatures) * axes.transpose();
                let slope = [0.0, size][random.below(2)] * axes.z_axis;
                let linear = slope - 2.0 * (q * center);
                let constant = center.dot(q * center) - slope.dot(center) - 0.5 * radius * radius;
                let square = [
                    q.x_axis.x,
                    q.y_axis.y,
                    q.z_axis.z,
                    2.0 * q.x_axis.y,
                    2.0 * q.y_axis.z,
                    2.0 * q.x_axis.z,
                ];
                let factor = [1.0, -3.0][random.below(2)];
                (
                    "quadric".into(),
                    square
                        .into_iter()
                        .chain(linear.to_array())
                        .chain([constant])
                        .map(|x| factor * x)
                        .collect(),
                )
            }
        };
        self.surfaces.push(format!("type='{kind}' coeffs='{}'", words(coefficients)));
        let id = self.surfaces.len()
            - [0, 0, self.random.below(3).min(self.surfaces.len() - 1)][self.random.below(3)];
        format!("{}{id}", ["-", "-", "", "+"][self.random.below(4)])
    }

    fn region(&mut self, size: f64, depth: u32) -> String {
        if depth == 0 {
            return self.half(size);
        }
        let [a, b] = [self.region(size, depth - 1), self.region(size, 0)];
        match self.random.below(5) {
            0 => format!("({a} | {b})"),
            1 => format!("~({a}) {b}"),
            2 => format!("{b}({a}|{})", self.half(size)),
            _ => format!("{a} {b}"),
        }
    }

    fn universe(&mut self, size: f64, fills: &[usize]) -> usize {
        let mut cells = Vec::new();
        for index in 0..5 {
            let is_background = index == 4 && self.random.below(4) > 0;
            let region = if is_background { String::new() } else { self.region(size, 2) };
            let random = &mut self.random;
            let holds = match (fills.get(4 - index), random.below(8)) {
                (Some(&fill), 0..2) => Holds::Fill(fill, String::new()),
                (Some(&fill), choice) => {
                    let matrix = words(random.rotation().to_cols_array());
                    let rotation =
                        if choice == 2 { matrix } else { words((180.0 * random.vector()).to_array()) };
                    Holds::Fill(
                        fill,
                        format!(
                            " translation='{}' rotation='{rotation}'",
                            words((0.2 * size * random.vector()).to_array())
                        ),
                    )
                }
                (None, 0) => Holds::List,
                (None, 1) => Holds::Material("void".into()),
                (None, _) => Holds::Material((1 + random.below(5)).to_string()),
            };
            cells.push((region, holds));
        }
        self.parts.push(Part::Universe(cells));
        self.parts.len() - 1
    }

    /// `kind` is rectangular, or hexagonal with orientation x or y.
    fn lattice(&mut self, kind: usize, half_pitch: f64, universes: &[usize]) -> usize {
        let random = &mut self.random;
        let (id, layers) = (self.parts.len() + 1, [0, 2, 3][random.below(3)]);
        let axes = if layers == 0 { 2 } else { 3 };
        let pitch = half_pitch * (DVec3::splat(2.0) + 0.4 * random.vector());
        let (name, shape, count) = if kind == 0 {
            let counts = [2 + random.below(3), 2 + random.below(3), layers];
            let corner = -0.45 * pitch * DVec3::from(counts.map(|count| count as f64));
            let [corner, pitch] = [corner, pitch].map(|vector| words(&vector.to_array()[..axes]));
            (
                "lattice",
                format!("dimension='{}' lower_left='{corner}' pitch='{pitch}'", words(&counts[..axes])),
                counts[0] * counts[1],
            )
        } else {
            let (rings, center) =
                (1 + random.below(3), words(&(half_pitch * random.vector()).to_array()[..axes]));
            let axial = if layers == 0 { String::new() } else { format!("n_axial='{layers}'") };
            let (pitch, orientation) = (words(&pitch.to_array()[..axes - 1]), ["x", "y"][kind - 1]);
            (
                "hex_lattice",
                format!(
                    "n_rings='{rings}' {axial} center='{center}' pitch='{pitch}' orientation='{orientation}'"
                ),
                3 * rings * (rings - 1) + 1,
            )
        };
        let tiles: Vec<usize> =
            (0..count * layers.max(1)).map(|_| universes[random.below(universes.len())]).collect();
        // Without one, OpenMC aborts outside the lattice.
        let outer = format!("outer='{}'", tiles[0] + 1);
        let list = words(tiles.iter().map(|tile| tile + 1));
        self.parts.push(Part::Lattice(
            format!("<{name} id='{id}' {shape} {outer}><universes>{list}</universes></{name}>\n"),
            tiles,
        ));
        id - 1
    }

    fn xml(mut self) -> String {
        let mut instances = vec![0; self.parts.len()];
        instances[self.parts.len() - 1] = 1;
        let (mut text, mut cell_id) = (String::from("<geometry>\n"), 0);
        for (index, part) in self.parts.iter().enumerate().rev() {
            let count = instances[index];
            match part {
                _ if count == 0 => (),
                Part::Lattice(xml, tiles) => {
                    tiles.iter().for_each(|&tile| instances[tile] += count);
                    text += xml;
                }
                Part::Universe(cells) => {
                    for (region, holds) in cells {
                        let content = match holds {
                            Holds::Material(material) => format!("material='{material}'"),
                            Holds::List => {
                                format!("material='{}'", words((0..count).map(|_| 1 + self.random.below(9))))
                            }
                            Holds::Fill(fill, placement) => {
                                instances[*fill] += count;
                                format!("fill='{}'{placement}", fill + 1)
                            }
                        };
                        cell_id += 1;
                        text += &format!(
                            "<cell id='{cell_id}' universe='{}' region='{region}' {content}/>\n",
                            index + 1
                        );
                    }
                }
            }
        }
        text.extend(
            self.surfaces.iter().zip(1..).map(|(surface, id)| format!("<surface id='{id}' {surface}/>\n")),
        );
        text + "</geometry>\n"
    }
}

/// A box with vacuum walls, which are the surfaces 1 to 6.
pub fn walls(half: [f64; 3]) -> String {
    let wall = |index: usize| {
        let (letter, offset) = (["x", "y", "z"][index / 2], half[index / 2] * [-1.0, 1.0][index % 2]);
        format!("<surface id='{}' type='{letter}-plane' coeffs='{offset}' boundary='vacuum'/>\n", index + 1)
    };
    (0..6).map(wall).collect()
}

pub const WITHIN_WALLS: &str = "1 -2 3 -4 5 -6";

/// 19 x 19 assemblies of 17 x 17 pins in 96 layers: 10,015,584 segments. Material 3 is the coolant.
/// The pin in the second column of the first row listed, in the first assembly listed, is
/// universe 2, whose fuel has the radius given.
pub fn core(odd_radius: f64) -> String {
    let pin = |universe: u32, fuel: u32| {
        format!(
            "<cell id='{universe}1' universe='{universe}' material='1' region='-{fuel}'/>\n\
             <cell id='{universe}2' universe='{universe}' material='2' region='11 -12'/>\n\
             <cell id='{universe}3' universe='{universe}' material='3' region='12'/>\n"
        )
    };
    let assembly = |id: u32, second: u32| {
        format!(
            "<lattice id='{id}0' dimension='17 17' lower_left='-10.71 -10.71' pitch='1.26 1.26' universes='1 {second} {}'/>\n\
             <cell id='{id}' universe='{id}' fill='{id}0'/>\n",
            words([1; 287])
        )
    };
    format!(
        "<geometry>\n{}<surface id='11' type='z-cylinder' coeffs='0 0 0.41'/><surface id='12' type='z-cylinder' coeffs='0 0 0.475'/>\n\
         <surface id='13' type='z-cylinder' coeffs='0 0 {odd_radius}'/>\n{}{}{}{}\
         <lattice id='90' dimension='19 19 96' lower_left='-203.49 -203.49 -192' pitch='21.42 21.42 4' universes='6 {}'/>\n\
         <cell id='1' fill='90' region='{WITHIN_WALLS}'/></geometry>",
        walls([203.49, 203.49, 192.0]),
        pin(1, 11),
        pin(2, 13),
        assembly(5, 1),
        assembly(6, 2),
        words(vec![5; 19 * 19 * 96 - 1]),
    )
}

/// Balls of radius 0.3 about the points given, in a matrix that comes first. Ball n is cell n + 10.
pub fn pebbles(centers: &[DVec3], half: f64) -> String {
    let ids = 10..10 + centers.len();
    let ball = |(id, center): (usize, &DVec3)| {
        format!(
            "<surface id='{id}' type='sphere' coeffs='{} 0.3'/><cell id='{id}' material='2' region='-{id}'/>\n",
            words(center.to_array())
        )
    };
    let balls: String = ids.clone().zip(centers).map(ball).collect();
    format!(
        "<geometry>{}<cell id='1' material='1' region='{WITHIN_WALLS} {}'/>\n{balls}</geometry>",
        walls([half; 3]),
        words(ids)
    )
}
