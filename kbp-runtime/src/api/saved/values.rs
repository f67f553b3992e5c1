//! Values, states, actions and ticks.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::api::untyped::{Action, Actions, Variables};
use crate::api::{System, Tick};
use crate::value::Value;

/// The key for the name of a struct or of a variant with fields. No field can be called so.
const NAME: &str = "$name";
const SOME: &str = "Some";
const UNSEEN: &str = "_";

/// A map that keeps its order.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::api) struct Entries<T>(pub Vec<(String, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

fn write_map<S: Serializer, T: Serialize>(map: &[(String, T)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(map.iter().map(|(name, value)| (name, value)))
}

impl<T: Serialize> Serialize for Entries<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        write_map(&self.0, to)
    }
}

struct EntriesVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for EntriesVisitor<T> {
    type Value = Entries<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with names as its keys")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<T>, A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry().transpose());
        entries.collect::<Result<_, _>>().map(Entries)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(EntriesVisitor(PhantomData))
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(truth) => to.serialize_bool(*truth),
            Self::Int(number) => to.serialize_i64(*number),
            Self::Variant(name) => to.serialize_str(name),
            Self::Array(elements) => to.collect_seq(elements),
            Self::Unseen => to.serialize_str(UNSEEN),
            Self::Option(None) => to.serialize_unit(),
            Self::Option(Some(value)) => to.collect_map([(SOME, value)]),
            Self::Tuple(fields) => {
                to.collect_map(fields.iter().enumerate().map(|(at, it)| (at.to_string(), it)))
            }
            Self::Record { name, fields, .. } => {
                let mut map = to.serialize_map(Some(1 + fields.len()))?;
                map.serialize_entry(NAME, name)?;
                fields.iter().try_for_each(|(name, value)| map.serialize_entry(name, value))?;
                map.end()
            }
        }
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value of a variable, in which every number is a 64-bit integer")
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::Bool(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Int(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        let too_large = |_| E::invalid_value(de::Unexpected::Unsigned(number), &self);
        number.try_into().map(Value::Int).map_err(too_large)
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(if text == UNSEEN { Value::Unseen } else { Value::Variant(text.into()) })
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Option(None))
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Option(None))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Value, A::Error> {
        let elements = std::iter::from_fn(|| elements.next_element().transpose());
        elements.collect::<Result<_, _>>().map(Value::Array)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Value, A::Error> {
        let Entries::<Value>(mut fields) = EntriesVisitor(PhantomData).visit_map(map)?;
        let name = fields.iter().position(|field| field.0 == NAME).map(|at| fields.remove(at).1);
        // Tools may have sorted the keys as text.
        fields.sort_by_key(|field| field.0.parse::<usize>().ok());
        match (name, &fields[..]) {
            (Some(Value::Variant(name)), _) => Ok(Value::Record { name, fields }),
            (None, [(key, value)]) if key == SOME => Ok(Value::Option(Some(value.clone().into()))),
            (None, _) if fields.iter().enumerate().all(|(at, field)| field.0 == at.to_string()) => {
                Ok(Value::Tuple(fields.into_iter().map(|field| field.1).collect()))
            }
            _ => Err(de::Error::custom(format!("a struct or a variant needs its `{NAME}`"))),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(ValueVisitor)
    }
}

impl Serialize for Variables {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        write_map(&self.0, to)
    }
}

impl<'de> Deserialize<'de> for Variables {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Entries::deserialize(from).map(|entries| Self(entries.0))
    }
}

impl Serialize for Actions {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        write_map(&self.0, to)
    }
}

impl<'de> Deserialize<'de> for Actions {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Entries::deserialize(from).map(|entries| Self(entries.0))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Action", rename = "Action")]
struct ActionKeys {
    name: String,
    payload: Vec<Value>,
}

impl Serialize for Action {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        ActionKeys::serialize(self, to)
    }
}

impl<'de> Deserialize<'de> for Action {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        ActionKeys::deserialize(from)
    }
}

/// Its state and its actions have the form of their own types. For [`untyped`](crate::untyped)
/// systems that is the command's.
impl<T: System<State: Serialize, Actions: Serialize>> Serialize for Tick<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut tick = to.serialize_struct("Tick", 3)?;
        tick.serialize_field("time", &self.time)?;
        tick.serialize_field("state", &self.state)?;
        tick.serialize_field("actions", &self.actions)?;
        tick.end()
    }
}

impl<'de, T: System<State: Deserialize<'de>, Actions: Deserialize<'de>>> Deserialize<'de>
    for Tick<T>
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "Tick")]
        struct Keys<State, Actions> {
            time: usize,
            state: State,
            actions: Actions,
        }
        let Keys { time, state, actions } = Keys::deserialize(from)?;
        Ok(Self { time, state, actions })
    }
}
