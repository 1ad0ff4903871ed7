//! Typed access to parsed TOML, or to a program's values in its place, with errors that point at the
//! value and name its key.

use std::fmt::{Arguments, Display};

use glam::DVec3;
use toml::Spanned;
use toml::de::DeValue;

use super::given::{Given, Keys};
use crate::formats::Source;
use crate::formats::source::MAX_MAGNITUDE;
use crate::geometry::unit_vector;
use crate::shapes::Coefficient;
use crate::util::error::{Error, Result};
use crate::util::text::{printable, suggestion};

#[derive(Clone, Copy)]
pub struct Value<'a> {
    key: &'a str,
    data: Data<'a>,
}

#[derive(Clone, Copy)]
enum Data<'a> {
    Written(&'a Source, &'a Spanned<DeValue<'a>>),
    /// It has no place in a file, so its errors open with what it belongs to, such as `object 3`.
    Given(Arguments<'a>, Given<'a>),
}

/// A value that is known to be a table.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    whole: Value<'a>,
}

impl<'a> Value<'a> {
    pub fn new(source: &'a Source, key: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { key, data: Data::Written(source, value) }
    }

    fn written(self) -> Option<&'a DeValue<'a>> {
        if let Data::Written(_, value) = self.data { Some(value.get_ref()) } else { None }
    }

    /// Its byte offset in its file, if it is written.
    pub fn at(self) -> usize {
        if let Data::Written(_, value) = self.data { value.span().start } else { 0 }
    }

    pub fn error(self, cause: impl Display) -> Error {
        match self.data {
            Data::Written(source, value) => source.error(value.span().start, cause),
            Data::Given(owner, _) => Error::Input(format!("{owner}: {cause}")),
        }
    }

    /// Points at a byte of a string, or at its start if escapes have moved it.
    pub fn error_in_string(self, offset: usize, cause: impl Display) -> Error {
        let Data::Written(source, value) = self.data else {
            return self.error(format!("{cause}, at byte {offset}"));
        };
        let span = value.span();
        let start = self.string().ok().and_then(|text| source.text[span.clone()].find(text));
        source.error(span.start + start.map_or(0, |start| start + offset), cause)
    }

    fn needs(self, what: impl Display) -> Error {
        self.error(format!("`{}` needs {what}", printable(self.key)))
    }

    fn wrong_type(self, what: &str) -> Error {
        let Some(written) = self.written() else { return self.needs(what) };
        let found = match written {
            DeValue::String(_) => "text",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.needs(format!("{what} here, not {found}"))
    }

    pub fn is_table(self) -> bool {
        matches!(self.data, Data::Given(_, Given::Table(_))) || self.written().is_some_and(DeValue::is_table)
    }

    pub fn is_number(self) -> bool {
        matches!(self.written(), Some(DeValue::Integer(_) | DeValue::Float(_)))
    }

    pub fn table(self) -> Result<Table<'a>> {
        if self.is_table() { Ok(Table { whole: self }) } else { Err(self.wrong_type("a table")) }
    }

    pub fn list<T>(self, what: &str, read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        let read = |data| read(Self { data, ..self });
        let items = match self.data {
            Data::Written(source, value) => value
                .get_ref()
                .as_array()
                .map(|items| items.iter().map(|item| read(Data::Written(source, item))).collect()),
            Data::Given(owner, given) => given.map_items(|item| read(Data::Given(owner, item))),
        };
        items.unwrap_or_else(|| Err(self.wrong_type(what)))
    }

    pub fn array<T, const N: usize>(self, what: &str, read: impl Fn(Self) -> Result<T>) -> Result<[T; N]> {
        self.list(what, read)?
            .try_into()
            .map_err(|items: Vec<T>| self.needs(format!("{what} here, not {}", items.len())))
    }

    pub fn string(self) -> Result<&'a str> {
        match self.data {
            Data::Given(_, Given::Text(text)) => Ok(text),
            _ => self.written().and_then(DeValue::as_str).ok_or_else(|| self.wrong_type("text in quotes")),
        }
    }

    /// A string that names one of the `known` things of some `kind`.
    pub fn one_of<'k>(self, kind: &str, known: impl Iterator<Item = &'k str> + Clone) -> Result<&'a str> {
        let name = self.string()?;
        if known.clone().any(|candidate| candidate == name) {
            return Ok(name);
        }
        Err(self.error(format!("unknown {kind} `{}`; {}", printable(name), suggestion(name, known))))
    }

    /// Reads a written value through serde.
    pub fn deserialized<T: serde::de::DeserializeOwned>(self) -> Result<T> {
        let Data::Written(source, value) = self.data else { return Err(self.needs("a written value")) };
        T::deserialize(toml::de::ValueDeserializer::from(value.clone()))
            .map_err(|error| source.error(error.span().map_or(self.at(), |span| span.start), error.message()))
    }

    pub fn boolean(self) -> Result<bool> {
        match self.data {
            Data::Given(_, Given::Flag(flag)) => Ok(flag),
            _ => self.written().and_then(DeValue::as_bool).ok_or_else(|| self.wrong_type("true or false")),
        }
    }

    /// A number that may be `inf` or `-inf`.
    pub fn limit(self) -> Result<f64> {
        let number = match (self.data, self.written()) {
            (Data::Given(_, Given::Number(number)), _) => Some(number),
            (_, Some(DeValue::Float(float))) => float.as_str().parse().ok(),
            (_, Some(DeValue::Integer(integer))) if integer.radix() == 10 => integer.as_str().parse().ok(),
            (_, Some(DeValue::Integer(integer))) => {
                u64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n as f64)
            }
            _ => return Err(self.wrong_type("a number")),
        };
        match number.unwrap_or(f64::NAN) {
            infinite if infinite.is_infinite() => Ok(infinite),
            other => self.checked(other),
        }
    }

    pub fn number(self) -> Result<f64> {
        self.checked(self.limit()?)
    }

    fn checked(self, number: f64) -> Result<f64> {
        match self.data {
            Data::Written(source, value) => source.checked_number(value.span().start, number),
            Data::Given(..) if number.abs() <= MAX_MAGNITUDE => Ok(number),
            Data::Given(..) => {
                Err(self.needs(format!("a finite number no larger than {MAX_MAGNITUDE:e}, not {number:e}")))
            }
        }
    }

    /// A number with all the digits that it was written with.
    pub fn coefficient(self) -> Result<Coefficient> {
        Ok(match self.data {
            Data::Written(source, value) => Coefficient::written(self.number()?, &source.text[value.span()]),
            Data::Given(..) => Coefficient::of_f64(self.number()?),
        })
    }

    pub fn within(self, least: f64, most: f64) -> Result<f64> {
        let number = self.number()?;
        if (least..=most).contains(&number) {
            Ok(number)
        } else {
            Err(self.needs(format!("a number from {least} to {most}")))
        }
    }

    pub fn positive(self) -> Result<f64> {
        Some(self.number()?).filter(|&number| number > 0.0).ok_or_else(|| self.needs("a number above 0"))
    }

    pub fn not_negative(self) -> Result<f64> {
        Some(self.number()?)
            .filter(|&number| number >= 0.0)
            .ok_or_else(|| self.needs("a number that is not negative"))
    }

    pub fn whole(self, least: u32, most: u32) -> Result<u32> {
        let number = self.within(least.into(), most.into())?;
        if number.fract() == 0.0 { Ok(number as u32) } else { Err(self.needs("a whole number")) }
    }

    pub fn vector_of(self, read: impl Fn(Self) -> Result<f64>) -> Result<DVec3> {
        self.array("a list of 3 numbers", read).map(DVec3::from_array)
    }

    pub fn vector(self) -> Result<DVec3> {
        self.vector_of(Self::number)
    }

    /// Three numbers, or one that stands for all three.
    pub fn vector_or_number(self, read: impl Fn(Self) -> Result<f64>) -> Result<DVec3> {
        if self.is_number() { read(self).map(DVec3::splat) } else { self.vector_of(read) }
    }

    /// Reads a vector, and normalises it.
    pub fn direction(self) -> Result<DVec3> {
        unit_vector(self.vector()?).ok_or_else(|| self.needs("a direction, and [0, 0, 0] is none"))
    }

    pub fn color(self, brightest: f64) -> Result<DVec3> {
        self.vector_or_number(|channel| channel.within(0.0, brightest))
    }
}

impl<'a> Table<'a> {
    /// A program's values, which belong to `owner`.
    pub fn given(owner: Arguments<'a>, keys: &'a Keys<'a>) -> Self {
        Self { whole: Value { key: "it", data: Data::Given(owner, Given::Table(keys)) } }
    }

    pub fn is_written(&self) -> bool {
        self.whole.written().is_some()
    }

    pub fn at(&self) -> usize {
        self.whole.at()
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.whole.error(cause)
    }

    /// A program's keys are not among these, since the compiler has checked its calls.
    fn written_entries(
        &self,
    ) -> impl Iterator<Item = (&'a Source, Spanned<&'a str>, &'a Spanned<DeValue<'a>>)> + use<'a> {
        let table = match self.whole.data {
            Data::Written(source, value) => value.get_ref().as_table().map(|table| (source, table)),
            Data::Given(..) => None,
        };
        table.into_iter().flat_map(|(source, table)| {
            table
                .iter()
                .map(move |(key, value)| (source, Spanned::new(key.span(), key.get_ref().as_ref()), value))
        })
    }

    /// Refuses the first key, in file order, that is not one of `keys`.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        self.allow_with(keys, |_| None)
    }

    /// Refuses any key but `keys`. `remedy` may know where a refused key does belong.
    pub fn allow_with(&self, keys: &[&str], remedy: impl Fn(&str) -> Option<String>) -> Result<()> {
        let unknown = self.written_entries().filter(|(_, key, _)| !keys.contains(key.get_ref()));
        let Some((source, key, _)) = unknown.min_by_key(|(_, key, _)| key.span().start) else {
            return Ok(());
        };
        let cause = format!(
            "unknown key `{}`; {}",
            printable(key.get_ref()),
            remedy(key.get_ref()).unwrap_or_else(|| suggestion(key.get_ref(), keys.iter().copied()))
        );
        Err(source.error(key.span().start, cause))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Value<'a>)> + use<'a> {
        self.written_entries()
            .map(|(source, key, value)| (*key.get_ref(), Value::new(source, key.get_ref(), value)))
    }

    pub fn get(&self, key: &'static str) -> Option<Value<'a>> {
        let data = match self.whole.data {
            Data::Written(source, value) => Data::Written(source, value.get_ref().as_table()?.get(key)?),
            Data::Given(owner, Given::Table(keys)) => match keys.iter().find(|entry| entry.0 == key)?.1 {
                Given::Absent => return None,
                given => Data::Given(owner, given),
            },
            Data::Given(..) => return None,
        };
        Some(Value { key, data })
    }

    pub fn optional<T>(
        &self,
        key: &'static str,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn required<T>(&self, key: &'static str, read: impl FnOnce(Value<'a>) -> Result<T>) -> Result<T> {
        self.optional(key, read)?.ok_or_else(|| self.whole.needs(format!("the key `{key}`")))
    }

    /// A number from 0 to `most`.
    pub fn amount(&self, key: &'static str, default: f64, most: f64) -> Result<f64> {
        Ok(self.optional(key, |value| value.within(0.0, most))?.unwrap_or(default))
    }

    /// The `[[key]]` tables.
    pub fn tables(&self, key: &'static str) -> Result<Vec<Self>> {
        let what = format!("double brackets, [[{key}]],");
        Ok(self.optional(key, |value| value.list(&what, Value::table))?.unwrap_or_default())
    }

    pub fn at_most_one_of(&self, [a, b]: [&'static str; 2]) -> Result<Option<(&'static str, Value<'a>)>> {
        match (self.get(a), self.get(b)) {
            (Some(_), Some(second)) => Err(second.error(format!("give `{a}` or `{b}`, not both"))),
            (first, second) => Ok(first.map(|value| (a, value)).or(second.map(|value| (b, value)))),
        }
    }

    pub fn exactly_one_of(&self, keys: [&'static str; 2]) -> Result<(&'static str, Value<'a>)> {
        self.at_most_one_of(keys)?
            .ok_or_else(|| self.whole.needs(format!("the key `{}` or `{}`", keys[0], keys[1])))
    }
}
