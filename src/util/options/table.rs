//! A struct of options as a table for serde. Each key and value is checked as it is read, so that an error gets its position.

use std::fmt;

use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serializer};

use super::{Declaration, OptionValue, Options};
use crate::util::text::{printable, suggestion};

pub fn serialize<S: Serializer>(options: &impl Options, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(options.given().map(|(option, value)| (option.name, value)))
}

pub fn deserialize<'de, T: Options, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    deserializer.deserialize_map(Table(T::default()))
}

struct Table<T>(T);

impl<'de, T: Options> Visitor<'de> for Table<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut table: A) -> Result<T, A::Error> {
        while let Some(option) = table.next_key_seed(Key(T::DECLARED))? {
            table.next_value_seed(Entry(&mut self.0, option))?;
        }
        Ok(self.0)
    }
}

struct Key(&'static [Declaration]);

impl<'de> DeserializeSeed<'de> for Key {
    type Value = &'static Declaration;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        let key = String::deserialize(deserializer)?;
        self.0.iter().find(|option| option.name == key).ok_or_else(|| {
            let hint = suggestion(&key, self.0.iter().map(|option| option.name));
            Error::custom(format!("unknown key `{}`; {hint}", printable(&key)))
        })
    }
}

struct Entry<'a, T>(&'a mut T, &'static Declaration);

impl<'de, T: Options> DeserializeSeed<'de> for Entry<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.0.set(self.1, &OptionValue::deserialize(deserializer)?).map_err(Error::custom)
    }
}
