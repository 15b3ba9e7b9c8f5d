//! Streams serde values as JSON, without building a tree.
//!
//! The members of the two outer levels each get a line. Numbers stand in their lists without spaces, and one that is
//! not finite is `null`.

use crate::settings::study::{CACHED_ROW_LENGTHS, MAX_CACHED_ROWS, WRITE_BUFFER_BYTES};
use crate::support::diagnostic::is_command;
use rustc_hash::FxHashMap;
use serde::ser::{Serialize, SerializeSeq, Serializer};
use std::cell::Cell;
use std::io::{self, BufWriter, Write};

/// The members of objects and lists down to this depth each get a line.
const LINED_DEPTH: usize = 2;

/// Writes one value and a newline.
pub(crate) fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(WRITE_BUFFER_BYTES, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Layout::default()))?;
    out.write_all(b"\n").and_then(|()| out.flush())
}

/// A list whose items are made one at a time while it is written, which it can be only once.
pub(crate) fn streamed(items: impl Iterator<Item: Serialize>) -> impl Serialize {
    struct Streamed<I>(Cell<Option<I>>);
    impl<I: Iterator<Item: Serialize>> Serialize for Streamed<I> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(self.0.take().into_iter().flatten())
        }
    }
    Streamed(Cell::new(Some(items)))
}

/// One object with the members of two. `None` has no members.
pub(crate) fn joined(first: impl Serialize, second: impl Serialize) -> impl Serialize {
    #[derive(serde::Serialize)]
    struct Joined<A, B> {
        #[serde(flatten)]
        first: A,
        #[serde(flatten)]
        second: B,
    }
    Joined { first, second }
}

/// An object of one member.
pub(crate) fn member(key: &str, value: impl Serialize) -> impl Serialize {
    std::collections::BTreeMap::from([(key, value)])
}

/// JSON text that [`write`] passes on as it is.
struct Verbatim<'a>(&'a [u8]);

impl Serialize for Verbatim<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

/// A number, or lists nested as deep as the shape. The function gives the number in an entry.
pub(crate) struct Nested<'a, E, F>(pub &'a [usize], pub &'a [E], pub F);

impl<E, F: Fn(&E) -> f64> Serialize for Nested<'_, E, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Nested(shape, entries, value) = self;
        if shape.is_empty() {
            return serializer.serialize_f64(value(&entries[0]));
        }
        let text = Vec::with_capacity(1024);
        let mut writer = ArrayWriter { list: serializer.serialize_seq(None)?, text, rows: FxHashMap::default(), value };
        writer.items(shape, entries)?;
        writer.list.serialize_element(&Verbatim(&writer.text))?;
        writer.list.end()
    }
}

/// Formats the inside of an array, and hands it to the list in pieces that are cut at commas.
struct ArrayWriter<'a, L, E, F> {
    list: L,
    text: Vec<u8>,
    /// Recent rows and their text, by the bits of their first and last entries. Most members of a family share a few
    /// worst cases, and copying a row's text is many times faster than formatting it again.
    rows: FxHashMap<[u64; 2], (&'a [E], Vec<u8>)>,
    value: F,
}

impl<'a, L: SerializeSeq, E, F: Fn(&E) -> f64> ArrayWriter<'a, L, E, F> {
    fn items(&mut self, shape: &[usize], entries: &'a [E]) -> Result<(), L::Error> {
        let stride = shape[1..].iter().product::<usize>();
        for at in 0..shape[0] {
            if at > 0 && self.text.len() >= WRITE_BUFFER_BYTES {
                self.list.serialize_element(&Verbatim(&self.text))?;
                self.text.clear();
            } else if at > 0 {
                self.text.push(b',');
            }
            let part = &entries[at * stride..][..stride];
            match &shape[1..] {
                [] => push_number(&mut self.text, (self.value)(&part[0])),
                [_] if CACHED_ROW_LENGTHS.contains(&stride) => self.cached_row(part),
                inner => {
                    self.text.push(b'[');
                    self.items(inner, part)?;
                    self.text.push(b']');
                }
            }
        }
        Ok(())
    }

    fn cached_row(&mut self, row: &'a [E]) {
        if self.rows.len() > MAX_CACHED_ROWS {
            self.rows.clear();
        }
        let bits = |entry: &E| (self.value)(entry).to_bits();
        let (kept, text) = self.rows.entry([bits(&row[0]), bits(&row[row.len() - 1])]).or_default();
        if !kept.iter().map(bits).eq(row.iter().map(bits)) {
            *kept = row;
            text.clear();
            for (at, entry) in row.iter().enumerate() {
                text.push(if at == 0 { b'[' } else { b',' });
                push_number(text, (self.value)(entry));
            }
            text.push(b']');
        }
        self.text.extend_from_slice(text);
    }
}

fn push_number(text: &mut Vec<u8>, value: f64) {
    text.extend_from_slice(digits(&mut zmij::Buffer::new(), value));
}

/// The shortest digits that read back as the same number. Zero has no sign.
fn digits(buffer: &mut zmij::Buffer, value: f64) -> &[u8] {
    match value {
        0.0 => b"0.0",
        _ if value.is_finite() => buffer.format_finite(value).as_bytes(),
        _ => b"null",
    }
}

#[derive(Default)]
struct Layout {
    depth: usize,
    /// Whether white space has been put inside the innermost object or list.
    is_spaced: bool,
    /// Set while an item of a list is due, to whether it is the first. Numbers and strings get no space before them.
    item: Option<bool>,
}

impl Layout {
    fn space<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.is_spaced = true;
        if self.depth <= LINED_DEPTH { self.new_line(out) } else { out.write_all(if is_first { b"" } else { b" " }) }
    }

    fn new_line<W: Write + ?Sized>(&self, out: &mut W) -> io::Result<()> {
        out.write_all(&b"\n    "[..=2 * self.depth])
    }

    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.item.take().map_or(Ok(()), |is_first| self.space(out, is_first))?;
        (self.depth, self.is_spaced) = (self.depth + 1, false);
        out.write_all(bracket)
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.item) = (self.depth - 1, None);
        if std::mem::replace(&mut self.is_spaced, true) && self.depth < LINED_DEPTH {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }
}

impl serde_json::ser::Formatter for Layout {
    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        out.write_all(if is_first { b"" } else { b"," }).and_then(|()| self.space(out, is_first))
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.item = Some(is_first);
        out.write_all(if is_first { b"" } else { b"," })
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn write_null<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.item.take().map_or(Ok(()), |is_first| self.space(out, is_first))?;
        out.write_all(b"null")
    }

    fn write_f64<W: Write + ?Sized>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        out.write_all(digits(&mut zmij::Buffer::new(), value))
    }

    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        for piece in text.split_inclusive(is_command) {
            match piece.char_indices().next_back().filter(|&(_, last)| is_command(last)) {
                Some((end, last)) => write!(out, "{}\\u{:04x}", &piece[..end], u32::from(last))?,
                None => out.write_all(piece.as_bytes())?,
            }
        }
        Ok(())
    }

    fn write_byte_array<W: Write + ?Sized>(&mut self, out: &mut W, text: &[u8]) -> io::Result<()> {
        out.write_all(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{Value, json};

    fn written(value: &impl Serialize) -> String {
        let mut out = Vec::new();
        write(&mut out, value).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn the_outer_levels_get_lines_and_numbers_get_no_spaces() {
        let value = json!({
            "a\"\n": [-0.0, 1e-300],
            "none": {},
            "rows": [{"index": [1, 2], "labels": [["a", "b"], null]}, {"index": []}],
        });
        insta::assert_snapshot!(written(&value), @r#"
        {
          "a\"\n": [0.0,1e-300],
          "none": {},
          "rows": [
            {"index": [1,2], "labels": [["a","b"], null]},
            {"index": []}
          ]
        }
        "#);
    }

    #[test]
    fn arrays_nest_and_what_is_not_finite_is_null() {
        let array = |shape: &[usize], values: &[f64]| written(&Nested(shape, values, f64::clone));
        assert_eq!(array(&[2, 2], &[1.0, -0.0, f64::INFINITY, 1e-300]), "[[1.0,0.0],[null,1e-300]]\n");
        assert_eq!([array(&[2, 0], &[]), array(&[0], &[]), array(&[], &[2.0])], ["[[],[]]\n", "[]\n", "2.0\n"]);
    }

    #[test]
    fn long_arrays_are_whole_and_rows_that_only_look_alike_stay_apart() {
        let rows: Vec<Vec<f64>> =
            (0..9000).map(|row| vec![f64::from(row % 40), f64::from(row % 3) / 7.0, 0.1, 2.0]).collect();
        let values = rows.concat();
        let read = |shape| serde_json::from_str::<Value>(&written(&Nested(shape, &values, f64::clone))).unwrap();
        assert_eq!(read(&[9000, 4]), json!(rows));
        assert_eq!(read(&[2, 18_000]), json!(values.chunks(18_000).collect::<Vec<_>>()));
    }
}
