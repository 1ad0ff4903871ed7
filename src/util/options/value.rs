//! An option's value as a front end holds it, and the types that options may have.

use std::fmt;
use std::ops::RangeInclusive;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::util::number;

/// A value from a flag, a file or a program. Text may stand for any number or list, as it does in a flag.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(untagged)]
pub enum OptionValue {
    /// The option was not given.
    Absent,
    /// On or off.
    Switch(bool),
    /// A whole number that is not negative.
    Whole(u64),
    /// Any other number.
    Number(f64),
    /// Text.
    Text(String),
    /// Several values.
    List(Vec<OptionValue>),
    /// Anything else, which no option takes.
    #[serde(skip_serializing)]
    Other(IgnoredAny),
}

impl OptionValue {
    pub(super) fn is_within(&self, range: &RangeInclusive<f64>) -> bool {
        match self {
            Self::Whole(whole) => range.contains(&(*whole as f64)),
            Self::Number(number) => range.contains(number),
            Self::List(items) => items.iter().all(|item| item.is_within(range)),
            _ => true,
        }
    }

    /// The value as a flag takes it, with `separator` between the items of a list.
    pub(crate) fn word(&self, separator: &str) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::List(items) => Vec::from_iter(items.iter().map(Self::to_string)).join(separator),
            other => other.to_string(),
        }
    }
}

impl fmt::Display for OptionValue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent | Self::Other(_) => write!(formatter, "of this type"),
            Self::Switch(is_on) => write!(formatter, "{is_on}"),
            Self::Whole(whole) => write!(formatter, "{whole}"),
            Self::Number(value) => write!(formatter, "{}", number::exact(*value)),
            Self::Text(text) => write!(formatter, "{text:?}"),
            Self::List(_) => write!(formatter, "[{}]", self.word(", ")),
        }
    }
}

/// How the values of one type are written.
pub struct Form {
    /// What an error says that the option takes.
    pub expected: &'static str,
    pub example: &'static str,
    /// A flag has this between the numbers of one value.
    pub separator: &'static str,
    /// The name and the help of each choice, if the type has choices.
    pub choices: &'static [(&'static str, &'static str)],
    /// Whether the flag alone switches something on.
    pub is_switch: bool,
    /// Whether the option may be left open. Such a switch has a second flag, which begins with `--no-`.
    pub is_optional: bool,
    /// Whether the flag may be given several times.
    pub repeats: bool,
}

impl Form {
    pub const PLAIN: Self = Self::of("text", "");

    pub const fn of(expected: &'static str, example: &'static str) -> Self {
        Self {
            expected,
            example,
            separator: ",",
            choices: &[],
            is_switch: false,
            is_optional: false,
            repeats: false,
        }
    }
}

/// A type that an option may have.
pub trait OptionType: Sized {
    const FORM: Form;

    /// Returns None if `value` is not of this type.
    fn read(value: &OptionValue) -> Option<Self>;

    fn write(&self) -> OptionValue;
}

impl OptionType for bool {
    const FORM: Form = Form { is_switch: true, ..Form::of("true or false", "") };

    fn read(value: &OptionValue) -> Option<Self> {
        match *value {
            OptionValue::Switch(is_on) => Some(is_on),
            OptionValue::Whole(whole) => Some(whole != 0),
            _ => None,
        }
    }

    fn write(&self) -> OptionValue {
        OptionValue::Switch(*self)
    }
}

impl OptionType for f64 {
    const FORM: Form = Form::of("a finite number", "");

    fn read(value: &OptionValue) -> Option<Self> {
        match value {
            OptionValue::Whole(whole) => Some(*whole as f64),
            OptionValue::Number(number) => Some(*number),
            OptionValue::Text(text) => text.trim().parse().ok(),
            // NumPy's arithmetic often gives an array of one number.
            OptionValue::List(items) if items.len() == 1 => Self::read(&items[0]),
            _ => None,
        }
    }

    fn write(&self) -> OptionValue {
        OptionValue::Number(*self)
    }
}

impl OptionType for u64 {
    const FORM: Form = Form::of("a whole number", "");

    fn read(value: &OptionValue) -> Option<Self> {
        let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..Self::MAX as f64).contains(number);
        match value {
            OptionValue::Whole(whole) => Some(*whole),
            OptionValue::Text(text) => text.trim().parse().ok(),
            other => f64::read(other).filter(is_whole).map(|number| number as Self),
        }
    }

    fn write(&self) -> OptionValue {
        OptionValue::Whole(*self)
    }
}

impl OptionType for u32 {
    const FORM: Form = u64::FORM;

    fn read(value: &OptionValue) -> Option<Self> {
        u64::read(value)?.try_into().ok()
    }

    fn write(&self) -> OptionValue {
        OptionValue::Whole((*self).into())
    }
}

impl OptionType for String {
    const FORM: Form = Form::PLAIN;

    fn read(value: &OptionValue) -> Option<Self> {
        if let OptionValue::Text(text) = value { Some(text.clone()) } else { None }
    }

    fn write(&self) -> OptionValue {
        OptionValue::Text(self.clone())
    }
}

impl<T: OptionType, const N: usize> OptionType for [T; N] {
    const FORM: Form = match N {
        2 => Form { separator: "x", ..Form::of("a width and a height", "1920x1080") },
        3 => Form::of("three finite numbers", "-3,0,1.5"),
        4 => Form::of("four finite numbers", "0,0,1,-2.5"),
        _ => Form::of("a list of numbers", ""),
    };

    fn read(value: &OptionValue) -> Option<Self> {
        // Only a size is written with an x, as in 640x480.
        let separators: &[char] = if N == 2 { &[',', 'x', 'X', '×'] } else { &[','] };
        let items: Option<Vec<T>> = match value {
            OptionValue::List(items) => items.iter().map(T::read).collect(),
            OptionValue::Text(text) => {
                text.split(separators).map(|part| T::read(&OptionValue::Text(part.into()))).collect()
            }
            _ => None,
        };
        items?.try_into().ok()
    }

    fn write(&self) -> OptionValue {
        OptionValue::List(self.iter().map(T::write).collect())
    }
}

impl OptionType for (f64, f64) {
    const FORM: Form = Form::of("two finite numbers", "0,1.5");

    fn read(value: &OptionValue) -> Option<Self> {
        if matches!(value, OptionValue::Text(text) if !text.contains(',')) {
            return None;
        }
        <[f64; 2]>::read(value).map(Into::into)
    }

    fn write(&self) -> OptionValue {
        [self.0, self.1].write()
    }
}

impl<T: OptionType> OptionType for Option<T> {
    const FORM: Form = Form { is_optional: true, ..T::FORM };

    fn read(value: &OptionValue) -> Option<Self> {
        T::read(value).map(Some)
    }

    fn write(&self) -> OptionValue {
        self.as_ref().map_or(OptionValue::Absent, T::write)
    }
}

/// One value stands for a list of one.
impl<T: OptionType> OptionType for Vec<T> {
    const FORM: Form = Form { repeats: true, ..T::FORM };

    fn read(value: &OptionValue) -> Option<Self> {
        match (T::read(value), value) {
            (Some(only), _) => Some(vec![only]),
            (None, OptionValue::List(items)) => items.iter().map(T::read).collect(),
            (None, _) => None,
        }
    }

    fn write(&self) -> OptionValue {
        OptionValue::List(self.iter().map(T::write).collect())
    }
}
