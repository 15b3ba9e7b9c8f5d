//! JSON: an object with one name a key, one bare array, or a table as pandas writes it.

mod layouts;
mod nested;
mod tree;

use super::error::{DataError, Result, quoted};
use super::options::Options;
use super::{Array, Contents, Format, no_such_key, text};
use nested::Nested;
use serde::de::{DeserializeSeed, Deserializer, MapAccess, Visitor};
use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use tree::Tree;

pub(super) const FORMAT: Format = Format {
    name: "a JSON file",
    extensions: &["json"],
    options: &["key", "encoding", "columns", "missing", "equals", "orient", "table"],
    read,
};

pub(super) const LINES: Format = Format {
    name: "a JSON Lines file",
    extensions: &["jsonl", "ndjson"],
    options: &["encoding", "columns", "missing", "equals"],
    read: |path, options| read_lines(&quote_non_finite(&text::read(path, options)?), options),
};

/// What stands for a bare `NaN` once it is in quotes.
const NAN: &str = "\u{7f}";

fn read(path: &Path, options: Options) -> Result<Contents> {
    let (text, guess) = text::read_guessing(path, options)?;
    let text = quote_non_finite(&text);
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    match (lines.next(), lines.next()) {
        (None, _) => return Err(DataError::new("the file is empty")),
        (Some(first), Some(second)) if first.starts_with('{') && first.ends_with('}') && second.starts_with('{') => {
            return read_lines(&text, options);
        }
        _ if options.0.iter().any(|(name, _)| !["key", "encoding", "format"].contains(&name.as_str())) => {
            return read_table(&text, options);
        }
        _ => {}
    }
    let mut parser = serde_json::Deserializer::from_str(&text);
    let contents = match text.trim_start().starts_with('{') {
        true => parser.deserialize_map(Keys).map(|arrays| Ok(Contents::Named(arrays))),
        false => Nested::named("the array").deserialize(&mut parser).map(|all| all.into_array(true).map(Contents::One)),
    };
    let contents = contents.and_then(|contents| parser.end().map(|()| contents));
    match contents.map_err(|error| explain(&error, &text))?? {
        // A garbled name would leave a parameter at its default.
        Contents::Named(arrays) if guess.is_some() && arrays.iter().any(|(name, _)| !name.is_ascii()) => {
            Err(DataError::new("the file is not UTF-8, so its names cannot be read with certainty")
                .option("encoding = \"windows-1252\"", "or whichever encoding it has"))
        }
        contents => Ok(contents),
    }
}

/// Reads the whole file, or what is under `key`, as one table.
fn read_table(text: &str, options: Options) -> Result<Contents> {
    options.choice("table", &[("1", ())])?;
    let tree: Tree = serde_json::from_str(text).map_err(|error| explain(&error, text))?;
    let (Some(key), Tree::Object(members)) = (options.text("key")?, &tree) else {
        return layouts::array(&tree, true, options).map(Contents::One);
    };
    let member = tree.get(&key).ok_or_else(|| no_such_key(&key, members.iter().map(|(key, _)| key)))?;
    let array = layouts::array(member, false, options).map_err(|error| error.at(quoted(&key)))?;
    Ok(Contents::Named(vec![(key, array)]))
}

/// One record a line.
fn read_lines(text: &str, options: Options) -> Result<Contents> {
    let records = serde_json::Deserializer::from_str(text).into_iter().collect::<Result<_, _>>();
    layouts::array(&Tree::List(records.map_err(|error| explain(&error, text))?), true, options).map(Contents::One)
}

fn explain(error: &serde_json::Error, text: &str) -> DataError {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or("");
    let reason = match line.as_bytes().get(error.column().saturating_sub(1)) {
        _ if error.is_data() => DataError::new(cause),
        _ if error.is_eof() => DataError::new("the file is cut short"),
        Some(b'/' | b'#') => DataError::new("JSON allows no comments"),
        Some(b'\'') => DataError::new("JSON takes double quotes only"),
        _ => DataError::new(format!("this is not valid JSON: {cause}")),
    };
    reason.at(format!("line {}, column {}", error.line(), error.column()))
}

/// Python writes `Infinity` and `NaN` bare, which JSON forbids. They become strings of the same length, so that
/// columns stay true; that leaves NaN room for one character, DEL.
fn quote_non_finite(text: &str) -> Cow<'_, str> {
    const WORDS: [(&str, &str); 3] = [("-Infinity", "\"-inf\"   "), ("Infinity", "\"inf\"   "), ("NaN", "\"\u{7f}\"")];
    if !WORDS[1..].iter().any(|(word, _)| text.contains(word)) {
        return text.into();
    }
    let (mut rest, mut result, mut in_string) = (text, String::new(), false);
    while let Some(letter) = rest.chars().next() {
        let word = WORDS.iter().find(|(word, _)| !in_string && rest.starts_with(word));
        let escaped = if letter == '\\' { rest[1..].chars().next().map_or(0, char::len_utf8) } else { 0 };
        let length = word.map_or(letter.len_utf8() + escaped, |(word, _)| word.len());
        result.push_str(word.map_or(&rest[..length], |(_, replacement)| replacement));
        in_string ^= letter == '"';
        rest = &rest[length..];
    }
    result.into()
}

/// The arrays under an object's keys.
struct Keys;

impl<'de> Visitor<'de> for Keys {
    type Value = Vec<(String, Array)>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut arrays, mut has_list, mut objects) = (Vec::new(), false, 0);
        while let Some(key) = map.next_key::<String>()? {
            let nested = map.next_value_seed(Nested::named(&quoted(&key)))?;
            has_list |= nested.is_list();
            objects += usize::from(nested.is_object());
            arrays.push((key, nested.into_array(false).unwrap_or_else(Array::unusable)));
        }
        let is_table = !has_list && (objects == 0 || objects == arrays.len())
            || layouts::is_wrapped(arrays.iter().map(|(key, _)| key.as_str()));
        arrays.iter_mut().for_each(|(_, array)| array.is_table_part = is_table);
        Ok(arrays)
    }
}
