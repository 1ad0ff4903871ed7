//! A program's own numbers, in the form of a scene file's values, so that one reader checks both.

/// What a key holds.
#[derive(Clone, Copy)]
pub enum Given<'a> {
    /// The key is left out.
    Absent,
    Flag(bool),
    Number(f64),
    Text(&'a str),
    Numbers(&'a [f64]),
    Points(&'a [[f64; 3]]),
    List(&'a [Given<'a>]),
    Table(&'a Keys<'a>),
}

pub type Keys<'a> = [(&'static str, Given<'a>)];

impl<'a> Given<'a> {
    pub fn number(number: Option<impl Into<f64>>) -> Self {
        number.map_or(Self::Absent, |number| Self::Number(number.into()))
    }

    pub fn numbers<const N: usize>(numbers: &'a Option<[f64; N]>) -> Self {
        numbers.as_ref().map_or(Self::Absent, |numbers| Self::Numbers(numbers))
    }

    /// Reads each item of a list. Any other value gives None.
    pub fn map_items<T, C: FromIterator<T>>(self, read: impl FnMut(Self) -> T) -> Option<C> {
        match self {
            Self::Numbers(numbers) => Some(numbers.iter().copied().map(Self::Number).map(read).collect()),
            Self::Points(points) => Some(points.iter().map(|point| Self::Numbers(point)).map(read).collect()),
            Self::List(items) => Some(items.iter().copied().map(read).collect()),
            _ => None,
        }
    }
}
