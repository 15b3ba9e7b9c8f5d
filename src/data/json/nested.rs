//! Nested lists on their way into one flat vector, with no tree in between.

use super::tree::Tree;
use super::{NAN, layouts};
use crate::data::error::{DataError, Result, quoted};
use crate::data::options::Options;
use crate::data::{Array, memory, text};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use std::fmt;

#[derive(Default)]
pub(super) struct Nested {
    name: String,
    values: Vec<f64>,
    /// The length of the lists at each depth, known once the first of them ends.
    lengths: Vec<Option<usize>>,
    /// The position in each open list, from 1.
    place: Vec<usize>,
    /// The value itself if it is an object, or the objects in its outermost list.
    objects: Vec<Tree>,
    /// The first fault. Reading goes on past it, since the model may never use this value.
    fault: Option<String>,
}

impl Nested {
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn is_list(&self) -> bool {
        !self.lengths.is_empty()
    }

    pub fn is_object(&self) -> bool {
        !self.is_list() && !self.objects.is_empty()
    }

    pub fn into_array(mut self, is_whole_file: bool) -> Result<Array> {
        let shape: Vec<usize> = self.lengths.iter().flatten().copied().collect();
        let tree = match shape[..] {
            [] => self.objects.pop(),
            [length] if length > 0 && length == self.objects.len() => Some(Tree::List(self.objects)),
            _ => None,
        };
        if let Some(tree) = tree {
            let place = |error: DataError| if is_whole_file { error } else { error.at(&self.name) };
            let mut array = layouts::array(&tree, is_whole_file, Options(&[])).map_err(place)?;
            array.warnings = array.warnings.into_iter().map(place).collect();
            return Ok(Array { is_from_object: true, ..array });
        }
        if let Some(fault) = self.fault {
            return Err(DataError::new(fault));
        }
        memory::dense_size(&shape).map_err(|error| error.at(&self.name))?;
        Ok(Array::dense(shape, self.values))
    }

    fn note<E>(&mut self, fault: &str) -> Result<(), E> {
        if self.fault.is_none() {
            let place = if self.place.is_empty() { String::new() } else { format!(" at {:?}", self.place) };
            self.fault = Some(format!("{}{place} {fault}", self.name));
        }
        Ok(())
    }

    fn push<E>(&mut self, value: f64) -> Result<(), E> {
        if self.place.len() != self.lengths.len() {
            return self.note("is a number where the others are lists");
        }
        self.values.push(value);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Nested {
    type Value = Self;

    fn deserialize<D: Deserializer<'de>>(mut self, parser: D) -> Result<Self, D::Error> {
        parser.deserialize_any(&mut self).map(|()| self)
    }
}

impl<'de> DeserializeSeed<'de> for &mut Nested {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Nested {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number or a list")
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        self.push(value)
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.push(value as f64)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.push(value as f64)
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<(), E> {
        self.push(f64::from(value))
    }

    fn visit_str<E: Error>(self, word: &str) -> Result<(), E> {
        match text::quoted_number(word) {
            Ok(value) => self.push(value),
            _ if word == NAN => self.note("is NaN"),
            _ => self.note(&format!("is the text {}, not a number", quoted(word))),
        }
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.note("is null, not a number")
    }

    fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<(), A::Error> {
        let object = Tree::object(object)?;
        self.objects.extend((self.place.len() <= 1).then_some(object));
        self.note("is an object, not a number or a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let depth = self.place.len();
        if depth == self.lengths.len() {
            if !self.values.is_empty() {
                self.note("is a list where the others are numbers")?;
            }
            self.lengths.push(None);
        }
        self.place.push(1);
        while list.next_element_seed(&mut *self)?.is_some() {
            self.place[depth] += 1;
        }
        let length = self.place[depth] - 1;
        self.place.pop();
        match *self.lengths[depth].get_or_insert(length) {
            expected if expected == length => Ok(()),
            expected => self.note(&format!("has length {length} where the lists before it have {expected}")),
        }
    }
}
