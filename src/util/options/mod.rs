//! Declares each option once, with its type, its range and its help.
//!
//! A struct that `options!` declares can be read and written by its fields' names. The command's flags, the keys of
//! `[render]`, Python's keywords and the window's copied command all go through that, so they cannot drift apart.

mod choice;
mod table;
mod value;

use std::ops::RangeInclusive;

use super::error::{Error, Result};
use super::number;
use super::text::{printable, suggestion};
pub use choice::Choice;
pub(crate) use choice::choices;
pub use table::{deserialize, serialize};
pub use value::{Form, OptionType, OptionValue};

/// All that is known of one option. An empty text means that it has no such thing.
pub struct Declaration {
    pub name: &'static str,
    /// The field's documentation, whose first paragraph is the flag's help.
    pub documentation: &'static str,
    pub form: Form,
    /// What stands for the value in the help, such as `WxH`. A flag with none takes no value.
    pub value_name: &'static str,
    /// Every number in the value must lie in this range.
    pub range: RangeInclusive<f64>,
    /// Says what the default is, where that depends on the scene or on other options.
    pub default: &'static str,
    /// The choice that is meant if the option is just switched on. Switching it off means the first choice.
    pub when_on: &'static str,
    /// The help lists the option under this heading.
    pub heading: &'static str,
    /// Whether the command has it as a flag. If not, it is only a field and a keyword.
    pub is_flag: bool,
}

impl Declaration {
    pub const PLAIN: Self = Self {
        name: "",
        documentation: "",
        form: Form::PLAIN,
        value_name: "",
        range: f64::MIN..=f64::MAX,
        default: "",
        when_on: "",
        heading: "",
        is_flag: true,
    };

    /// The option's name as a flag, without the leading dashes.
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    /// Whether the flag may stand alone, so that any value must follow a `=`.
    pub fn may_stand_alone(&self) -> bool {
        self.form.is_switch || !self.when_on.is_empty()
    }

    /// Says what the option takes, to someone who gave it the unusable `value`.
    fn expectation(&self, value: &OptionValue) -> String {
        let mut text = format!("expected {}", self.form.expected);
        text += &match (*self.range.start(), *self.range.end()) {
            (f64::MIN, f64::MAX) => String::new(),
            (least, f64::MAX) => format!(" of at least {}", number::exact(least)),
            (least, most) => format!(" from {} to {}", number::exact(least), number::exact(most)),
        };
        let names = Vec::from_iter(self.form.choices.iter().map(|choice| choice.0));
        text += &names.join(", ");
        if let OptionValue::Text(word) = value {
            let hint = suggestion(word, names);
            if hint.ends_with('?') {
                text += &format!("; {hint}");
            } else if !self.form.example.is_empty() {
                text += &format!(", such as {}", self.form.example);
            }
        }
        text
    }

    fn refusal(&self, value: &OptionValue) -> Error {
        let shown = printable(&value.to_string());
        Error::input(format!("invalid value {shown} for `{}`: {}", self.name, self.expectation(value)))
    }

    /// The words of a command line that give the option this value. If `is_joined`, a `=` joins each flag to its value.
    fn words(&self, value: OptionValue, is_joined: bool) -> Vec<String> {
        let flag = self.flag();
        let with_value = |value: OptionValue| {
            let word = value.word(self.form.separator);
            if is_joined || self.may_stand_alone() {
                vec![format!("--{flag}={word}")]
            } else {
                vec![format!("--{flag}"), word]
            }
        };
        match value {
            OptionValue::Switch(true) => vec![format!("--{flag}")],
            OptionValue::Switch(false) => vec![format!("--no-{flag}")],
            OptionValue::List(items) if self.form.repeats => items.into_iter().flat_map(with_value).collect(),
            value => with_value(value),
        }
    }
}

/// A struct whose options can be read and written by name. Front ends go through it.
pub trait Options: Default {
    /// Its options, in the order of its fields.
    const DECLARED: &'static [Declaration];
    /// The heading in the help for the options that name none of their own.
    const HEADING: &'static str = "";

    /// The value of the option `name`, which is absent if there is no such option.
    fn get(&self, name: &str) -> OptionValue;

    /// Stores `value` if it suits the field's type. It leaves the range unchecked.
    fn store(&mut self, name: &str, value: &OptionValue) -> Option<()>;

    /// Gives one of the declared options a value, or else says what it takes.
    fn try_set(&mut self, option: &Declaration, value: &OptionValue) -> Result<(), String> {
        let stored = match bool::read(value).filter(|_| !option.when_on.is_empty()) {
            Some(true) => self.store(option.name, &OptionValue::Text(option.when_on.into())),
            Some(false) => self.store(option.name, &OptionValue::Text(option.form.choices[0].0.into())),
            None => self.store(option.name, value),
        };
        stored
            .filter(|()| self.get(option.name).is_within(&option.range))
            .ok_or_else(|| option.expectation(value))
    }

    /// Gives one of the declared options a value. An absent value changes nothing.
    fn set(&mut self, option: &Declaration, value: &OptionValue) -> Result<()> {
        match value {
            OptionValue::Absent => Ok(()),
            _ => self.try_set(option, value).map_err(|_| option.refusal(value)),
        }
    }

    /// The options whose values differ from their defaults.
    fn given(&self) -> impl Iterator<Item = (&'static Declaration, OptionValue)> {
        let default = Self::default();
        let values = Self::DECLARED.iter().map(|option| (option, self.get(option.name)));
        values.filter(move |(option, value)| *value != default.get(option.name))
    }

    /// Checks the ranges, for a struct whose fields a program filled in.
    fn check_ranges(&self) -> Result<()> {
        match self.given().find(|(option, value)| !value.is_within(&option.range)) {
            Some((option, value)) => Err(option.refusal(&value)),
            None => Ok(()),
        }
    }

    /// These options, with the values that `other` gives to options of the same names.
    fn overridden_by(mut self, other: &impl Options) -> Self {
        for (option, value) in other.given() {
            self.store(option.name, &value);
        }
        self
    }

    /// The words of a command line that give these options. Defaults are left out.
    fn flags(&self) -> Vec<String> {
        words_of(self, false)
    }

    /// The same flags as one word each, such as `--show=depth`.
    fn joined_flags(&self) -> Vec<String> {
        words_of(self, true)
    }
}

fn words_of(options: &impl Options, is_joined: bool) -> Vec<String> {
    let flags = options.given().filter(|(option, _)| option.is_flag);
    flags.flat_map(|(option, value)| option.words(value, is_joined)).collect()
}

/// Declares a struct of options. Each field is followed by the parts of its [`Declaration`] that are not plain.
/// Fields that are no options come last, after `and`.
macro_rules! options {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident $(under $heading:literal)? {
            $($(#[doc = $line:literal])+ $field:ident: $type:ty $({ $($part:ident: $content:expr),* $(,)? })?,)*
        }
        $(and { $($other_fields:tt)* })?
    ) => {
        $(#[$attribute])*
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $line])+ pub $field: $type,)*
            $($($other_fields)*)?
        }

        const _: () = {
            use $crate::util::options::{Declaration, OptionType, OptionValue, Options};

            impl Options for $name {
                const DECLARED: &'static [Declaration] = &[$(Declaration {
                    name: stringify!($field),
                    documentation: concat!($($line, "\n"),+),
                    form: <$type>::FORM,
                    $($($part: $content,)*)?
                    ..Declaration::PLAIN
                }),*];
                $(const HEADING: &'static str = $heading;)?

                fn get(&self, name: &str) -> OptionValue {
                    match name {
                        $(stringify!($field) => OptionType::write(&self.$field),)*
                        _ => OptionValue::Absent,
                    }
                }

                fn store(&mut self, name: &str, value: &OptionValue) -> Option<()> {
                    match name {
                        $(stringify!($field) => self.$field = OptionType::read(value)?,)*
                        _ => return None,
                    }
                    Some(())
                }
            }
        };
    };
}
pub(crate) use options;
