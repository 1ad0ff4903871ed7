//! Enums whose variants users choose by name.

/// An enum that `choices!` declares.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Every variant, in the order of their declaration.
    const ALL: &'static [Self];
    /// The name and the help of each variant, in the same order.
    const DESCRIBED: &'static [(&'static str, &'static str)];

    fn name(self) -> &'static str;

    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// Declares an enum that an option may have as its type. Each variant has one line of help, and its name.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        pub enum $name:ident { $(#[doc = $help:literal] $(#[$default:ident])? $variant:ident = $word:literal,)* }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $help] $(#[$default])? $variant,)*
        }

        const _: () = {
            use $crate::util::options::{Choice, Form, OptionType, OptionValue};

            impl Choice for $name {
                const ALL: &'static [Self] = &[$(Self::$variant),*];
                const DESCRIBED: &'static [(&'static str, &'static str)] = &[$(($word, $help.trim_ascii())),*];

                fn name(self) -> &'static str {
                    Self::DESCRIBED[self as usize].0
                }
            }

            impl OptionType for $name {
                const FORM: Form = Form { choices: Self::DESCRIBED, ..Form::of("one of: ", "") };

                fn read(value: &OptionValue) -> Option<Self> {
                    Self::named(&String::read(value)?)
                }

                fn write(&self) -> OptionValue {
                    OptionValue::Text(self.name().into())
                }
            }
        };
    };
}
pub(crate) use choices;
