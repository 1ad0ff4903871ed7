//! Makes flags of the options that the library declares.

use std::marker::PhantomData;
use std::ops::Deref;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::util::options::{Choice, Declaration, OptionValue, Options};

/// The options `T`, as flags. A command that takes only some of them names itself as `S`.
pub struct Flags<T, S = ()>(T, PhantomData<S>);

/// Says which options a command takes as flags.
pub trait Selection {
    fn takes(option: &Declaration) -> bool;
}

impl Selection for () {
    fn takes(_: &Declaration) -> bool {
        true
    }
}

impl<T, S> Deref for Flags<T, S> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Options, S: Selection> Flags<T, S> {
    fn taken() -> impl Iterator<Item = &'static Declaration> {
        T::DECLARED.iter().filter(|option| option.is_flag && S::takes(option))
    }
}

impl<T: Options + 'static, S: Selection> Args for Flags<T, S> {
    fn augment_args(mut command: Command) -> Command {
        for option in Self::taken() {
            let heading = [option.heading, T::HEADING].into_iter().find(|heading| !heading.is_empty());
            command = command.arg(flag::<T>(option).help_heading(heading));
            if let Some(name) = negation(option) {
                let off = Arg::new(name).long(name).action(ArgAction::SetTrue).overrides_with(option.name);
                let help = format!("Turn --{} off, even where it is the default", option.flag());
                command = command.arg(off.help(help).help_heading(heading));
            }
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Options, S: Selection> FromArgMatches for Flags<T, S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(T::default(), PhantomData);
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::taken()
            .try_for_each(|option| self.0.set(option, &value_of(option, matches)))
            .map_err(|error| clap::Error::raw(ErrorKind::ValueValidation, error))
    }
}

/// The name of the flag that turns a switch off. Names are leaked, since clap keeps them for the program's life.
fn negation(option: &Declaration) -> Option<&'static str> {
    (option.form.is_switch && option.form.is_optional).then(|| &*format!("no-{}", option.flag()).leak())
}

fn flag<T: Options + 'static>(option: &'static Declaration) -> Arg {
    let flag = Arg::new(option.name).long(&*option.flag().leak()).help(help::<T>(option));
    if option.value_name.is_empty() {
        return flag.action(ArgAction::SetTrue);
    }
    let action = if option.form.repeats { ArgAction::Append } else { ArgAction::Set };
    let flag = flag.value_name(option.value_name).action(action);
    let flag = if option.form.choices.is_empty() {
        let checked = |word: &str| {
            T::default().try_set(option, &OptionValue::Text(word.into())).map(|()| word.to_owned())
        };
        flag.value_parser(checked).allow_hyphen_values(!option.may_stand_alone())
    } else {
        flag.value_parser(possible_values(option.form.choices))
    };
    if option.may_stand_alone() { flag.num_args(0..=1).require_equals(true) } else { flag }
}

fn help<T: Options>(option: &Declaration) -> String {
    let paragraph = option.documentation.lines().map(str::trim).take_while(|line| !line.is_empty());
    let mut help = Vec::from_iter(paragraph).join(" ").trim_end_matches('.').to_owned();
    if option.form.repeats {
        help += "; repeats";
    }
    match T::default().get(option.name) {
        _ if !option.default.is_empty() => format!("{help} [default: {}]", option.default),
        OptionValue::Absent | OptionValue::Switch(_) | OptionValue::List(_) => help,
        default => format!("{help} [default: {}]", default.word(option.form.separator)),
    }
}

fn value_of(option: &Declaration, matches: &ArgMatches) -> OptionValue {
    if negation(option).is_some_and(|name| matches.get_flag(name)) {
        return OptionValue::Switch(false);
    }
    if option.value_name.is_empty() {
        return if matches.get_flag(option.name) { OptionValue::Switch(true) } else { OptionValue::Absent };
    }
    let Some(words) = matches.get_many::<String>(option.name) else { return OptionValue::Absent };
    let mut values = words.cloned().map(OptionValue::Text);
    if option.form.repeats {
        OptionValue::List(values.collect())
    } else {
        values.next().unwrap_or(OptionValue::Switch(true))
    }
}

fn possible_values(choices: &'static [(&'static str, &'static str)]) -> PossibleValuesParser {
    PossibleValuesParser::new(choices.iter().map(|&(name, help)| PossibleValue::new(name).help(help)))
}

/// Reads a choice, for a flag that is a command's own.
pub fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    possible_values(T::DESCRIBED).try_map(|name| T::named(&name).ok_or("there is no such choice"))
}
