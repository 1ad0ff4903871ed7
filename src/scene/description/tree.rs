//! Feeds serde's derives from a tree of values: a parsed scene file, or a program's dictionaries.
//!
//! The deserializers of `toml` and `pythonize` cannot do this themselves. They round a coefficient to f64, and
//! serde buffers a table that has a `type`, which loses the places of its errors. This one has four rules of its own:
//!
//! - In a struct with the field `type`, that field is an enum. Its variant takes the keys that the struct lacks.
//! - An enum whose variants are named after kinds of data, such as "text" and "a table", is chosen by the kind.
//! - A [`Digits`] takes a number as it was written.
//! - In a field marked [`one_or_all`], one number stands for a list of that number.

use std::borrow::Cow;
use std::iter::{Enumerate, Peekable, once, repeat_n};
use std::slice;

use serde::de::value::{MapAccessDeserializer, SeqDeserializer};
use serde::de::{DeserializeSeed, Error as _, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use toml::Spanned;
use toml::de::DeValue;

use super::error::{Cause, KeyError};

const TYPE: &str = "type";
const NUMBER: &str = "a number";
const TABLE: &str = "a table";

/// A decimal number, with the digits that it was written with.
#[derive(Clone, Debug, Deserialize)]
pub struct Digits(pub String);

impl From<f64> for Digits {
    fn from(number: f64) -> Self {
        Self(format!("{number:e}"))
    }
}

pub fn one_or_all<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    #[derive(Deserialize)]
    struct OneOrAll<T>(T);
    Ok(OneOrAll::deserialize(deserializer)?.0)
}

pub enum Data<'a, T> {
    Flag(bool),
    Number(Cow<'a, str>),
    Text(&'a str),
    Date,
    List(&'a [T]),
    Table(Vec<(&'a str, &'a T)>),
}

pub trait Tree: Sized {
    fn data(&self) -> Data<'_, Self>;

    fn read<'a, T: Deserialize<'a>>(&'a self) -> Result<T, KeyError> {
        T::deserialize(Node::new(self.data()))
    }
}

impl Tree for Spanned<DeValue<'_>> {
    fn data(&self) -> Data<'_, Self> {
        match self.get_ref() {
            DeValue::Boolean(flag) => Data::Flag(*flag),
            DeValue::Float(float) => Data::Number(float.as_str().into()),
            DeValue::Integer(integer) if integer.radix() == 10 => Data::Number(integer.as_str().into()),
            DeValue::Integer(integer) => {
                let whole = u64::from_str_radix(integer.as_str(), integer.radix());
                Data::Number(whole.map_or("nan".into(), |whole| whole.to_string().into()))
            }
            DeValue::String(text) => Data::Text(text),
            DeValue::Datetime(_) => Data::Date,
            DeValue::Array(items) => Data::List(items),
            DeValue::Table(table) => {
                let mut entries = Vec::from_iter(table.iter().map(|(key, value)| (&**key.get_ref(), value)));
                entries.sort_by_key(|(_, value)| value.span().start);
                Data::Table(entries)
            }
        }
    }
}

impl Tree for toml::Value {
    fn data(&self) -> Data<'_, Self> {
        match self {
            Self::Boolean(flag) => Data::Flag(*flag),
            Self::Float(float) => Data::Number(Digits::from(*float).0.into()),
            Self::Integer(integer) => Data::Number(integer.to_string().into()),
            Self::String(text) => Data::Text(text),
            Self::Datetime(_) => Data::Date,
            Self::Array(items) => Data::List(items),
            Self::Table(table) => Data::Table(table.iter().map(|(key, value)| (&**key, value)).collect()),
        }
    }
}

impl<'a, T> Data<'a, T> {
    pub fn get(&self, key: &str) -> Option<&'a T> {
        let Self::Table(entries) = self else { return None };
        entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    fn kind(&self) -> &'static str {
        match self {
            Self::Flag(_) => "true or false",
            Self::Number(_) => NUMBER,
            Self::Text(_) => "text",
            Self::Date => "a date",
            Self::List(_) => "a list",
            Self::Table(_) => TABLE,
        }
    }
}

struct Node<'a, T> {
    data: Data<'a, T>,
    is_one_for_all: bool,
    /// Whether it is a part of its parent's data, so that no key leads to it.
    is_inline: bool,
}

impl<'a, T: Tree> Node<'a, T> {
    fn new(data: Data<'a, T>) -> Self {
        Self { data, is_one_for_all: false, is_inline: false }
    }

    fn inline(data: Data<'a, T>) -> Self {
        Self { is_inline: true, ..Self::new(data) }
    }

    fn is_not(&self, what: &str) -> KeyError {
        KeyError::needs(format!("{what} here, not {}", self.data.kind()))
    }

    fn number(&self) -> Result<f64, KeyError> {
        let Data::Number(digits) = &self.data else { return Err(self.is_not(NUMBER)) };
        digits.parse().map_err(KeyError::new)
    }

    fn entries(self) -> Result<Vec<(&'a str, &'a T)>, KeyError> {
        if let Data::Table(entries) = self.data { Ok(entries) } else { Err(self.is_not(TABLE)) }
    }
}

/// Defines the methods that take one kind of data, and refuse any other.
macro_rules! deserialize_only {
    ($($method:ident: $kind:expr),*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, KeyError> {
            if self.data.kind() == $kind { self.deserialize_any(visitor) } else { Err(self.is_not($kind)) }
        }
    )*};
}

impl<'a, T: Tree> Deserializer<'a> for Node<'a, T> {
    type Error = KeyError;

    deserialize_only!(deserialize_bool: "true or false", deserialize_f64: NUMBER, deserialize_string: "text");
    deserialize_only!(deserialize_seq: "a list", deserialize_map: TABLE);
    serde::forward_to_deserialize_any! {
        <W: Visitor<'a>> i8 i16 i32 i64 u8 u16 u64 f32 char str bytes byte_buf unit unit_struct tuple_struct identifier ignored_any
    }

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, KeyError> {
        match self.data {
            Data::Flag(flag) => visitor.visit_bool(flag),
            Data::Number(_) => visitor.visit_f64(self.number()?),
            Data::Text(text) => visitor.visit_borrowed_str(text),
            Data::Date => Err(KeyError::needs("something other than a date")),
            Data::List(items) => visitor.visit_seq(Items(items.iter().enumerate())),
            Data::Table(entries) => visitor.visit_map(Entries(nodes(entries).peekable())),
        }
    }

    fn deserialize_u32<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, KeyError> {
        let number = self.number()?;
        if f64::from(number as u32) != number {
            return Err(KeyError::needs(format!("a whole number from 0 to {}", u32::MAX)));
        }
        visitor.visit_u32(number as u32)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, KeyError> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        name: &str,
        visitor: V,
    ) -> Result<V::Value, KeyError> {
        match (name, &self.data) {
            ("Digits", Data::Number(digits)) => {
                visitor.visit_newtype_struct(digits.as_ref().into_deserializer())
            }
            ("Digits", _) => Err(self.is_not(NUMBER)),
            _ => visitor.visit_newtype_struct(Self { is_one_for_all: name == "OneOrAll", ..self }),
        }
    }

    fn deserialize_tuple<V: Visitor<'a>>(self, length: usize, visitor: V) -> Result<V::Value, KeyError> {
        match self.data {
            Data::Number(_) if self.is_one_for_all => {
                visitor.visit_seq(SeqDeserializer::new(repeat_n(self.number()?, length)))
            }
            Data::List(items) if items.len() == length => self.deserialize_any(visitor),
            Data::List(items) => {
                let has_rows = matches!(items.first().map(T::data), Some(Data::List(_)));
                let what = if has_rows { "rows" } else { "numbers" };
                Err(KeyError::needs(format!("a list of {length} {what} here, not {}", items.len())))
            }
            _ => Err(self.is_not(&format!("a list of {length} numbers"))),
        }
    }

    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, KeyError> {
        if !fields.contains(&TYPE) {
            return self.deserialize_map(visitor);
        }
        let is_common = |(key, _): &(&str, &T)| *key != TYPE && fields.contains(key);
        let (common, rest): (Vec<_>, Vec<_>) = self.entries()?.into_iter().partition(is_common);
        let entries = once((TYPE, Node::inline(Data::Table(rest)))).chain(nodes(common));
        visitor.visit_map(Entries(entries.peekable())).map_err(|mut error: KeyError| {
            if let ([_], Cause::UnknownKey(known)) = (&error.path[..], &mut error.cause) {
                known.extend(fields);
            }
            error
        })
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, KeyError> {
        let (variant, data) = if variants.contains(&self.data.kind()) {
            (self.data.kind(), self.data)
        } else if variants.contains(&TABLE) {
            return Err(self.is_not(&variants.join(" or ")));
        } else if self.is_inline {
            let mut entries = self.entries()?;
            (take_type(&mut entries, variants)?, Data::Table(entries))
        } else {
            return visitor.visit_enum(String::deserialize(self)?.into_deserializer());
        };
        visitor
            .visit_enum(MapAccessDeserializer::new(Entries(once((variant, Node::inline(data))).peekable())))
    }
}

/// Removes the key `type` from a table, and returns which of the `types` it names.
fn take_type<T: Tree>(
    entries: &mut Vec<(&str, &T)>,
    types: &'static [&'static str],
) -> Result<&'static str, KeyError> {
    let Some(index) = entries.iter().position(|entry| entry.0 == TYPE) else {
        let misspelt = entries.iter().find(|entry| strsim::osa_distance(&entry.0.to_lowercase(), TYPE) <= 1);
        return Err(
            misspelt.map_or(KeyError::missing_field(TYPE), |entry| KeyError::unknown_field(entry.0, &[]))
        );
    };
    let name: String = entries.remove(index).1.read().map_err(|error| error.under(TYPE))?;
    types
        .iter()
        .copied()
        .find(|known| *known == name)
        .ok_or_else(|| KeyError::unknown_variant(&name, types).under(TYPE))
}

fn nodes<'a, T: Tree>(entries: Vec<(&'a str, &'a T)>) -> impl Iterator<Item = (&'a str, Node<'a, T>)> {
    entries.into_iter().map(|(key, value)| (key, Node::new(value.data())))
}

struct Items<'a, T>(Enumerate<slice::Iter<'a, T>>);

impl<'a, T: Tree> SeqAccess<'a> for Items<'a, T> {
    type Error = KeyError;

    fn next_element_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<Option<S::Value>, KeyError> {
        let Some((index, item)) = self.0.next() else { return Ok(None) };
        seed.deserialize(Node::new(item.data())).map(Some).map_err(|error| error.under(index))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

struct Entries<I: Iterator>(Peekable<I>);

impl<'a, T: Tree + 'a, I: Iterator<Item = (&'a str, Node<'a, T>)>> MapAccess<'a> for Entries<I> {
    type Error = KeyError;

    fn next_key_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<Option<S::Value>, KeyError> {
        let Some(&(key, _)) = self.0.peek() else { return Ok(None) };
        seed.deserialize(key.into_deserializer()).map(Some).map_err(|error: KeyError| match error.cause {
            Cause::Sentence(sentence) => KeyError::from(Cause::OfKey(sentence)).under(key),
            _ => error,
        })
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value, KeyError> {
        let (key, node) = self.0.next().expect("serde asks for a key before its value");
        let is_inline = node.is_inline;
        seed.deserialize(node).map_err(|error| if is_inline { error } else { error.under(key) })
    }
}
