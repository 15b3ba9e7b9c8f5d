//! A JSON writer that builds no tree. A number that is not finite is `null`.

use rustc_hash::FxHashMap;
use serde::Serialize;
use std::io::{self, Write};

/// The members of objects and lists down to this depth each get a line.
const LINED_DEPTH: usize = 2;
/// Rows of these lengths are worth looking for among those already spelt.
const REPEATED_LENGTHS: std::ops::Range<usize> = 4..1 << 14;

/// An entry of an array: a number, or one with its position.
pub(crate) trait Entry: Copy {
    fn value(self) -> f64;
}

impl Entry for f64 {
    fn value(self) -> f64 {
        self
    }
}

impl Entry for (usize, f64) {
    fn value(self) -> f64 {
        self.1
    }
}

pub(crate) struct Json<'a> {
    out: &'a mut dyn Write,
    pending: Vec<u8>,
    /// The first failure; later output is dropped.
    failure: Option<io::Error>,
    depth: usize,
    /// Whether the innermost object or list has a member yet.
    started: bool,
}

/// Writes one object and a newline.
pub(crate) fn write(out: &mut dyn Write, members: impl FnOnce(&mut Json<'_>)) -> io::Result<()> {
    let mut json = Json { out, pending: Vec::new(), failure: None, depth: 0, started: false };
    json.object(members);
    json.pending.push(b'\n');
    json.send();
    json.failure.map_or(Ok(()), Err)
}

impl Json<'_> {
    pub fn object(&mut self, members: impl FnOnce(&mut Self)) {
        self.nest(*b"{}", members);
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.nest(*b"[]", |json| {
            for item in items {
                json.separate();
                write(json, item);
            }
        });
    }

    /// Starts a member of an object; its value comes next.
    pub fn key(&mut self, key: &str) -> &mut Self {
        self.separate();
        self.value(key);
        self.pending.extend(b": ");
        self
    }

    pub fn value(&mut self, value: impl Serialize) {
        serde_json::to_writer(&mut self.pending, &value).expect("plain values always serialize");
    }

    pub fn number(&mut self, value: impl Into<Option<f64>>) {
        push_number(&mut self.pending, value.into().unwrap_or(f64::NAN));
    }

    /// A number, or lists nested as deep as the shape.
    pub fn array(&mut self, shape: &[usize], values: &[impl Entry]) {
        self.nested(shape, values, &mut Repeats { rows: FxHashMap::default() });
    }

    fn nested<'v, E: Entry>(&mut self, shape: &[usize], values: &'v [E], repeats: &mut Repeats<'v, E>) {
        let Some((&length, inner)) = shape.split_first() else { return self.number(values[0].value()) };
        let stride = inner.iter().product::<usize>();
        self.pending.push(b'[');
        for at in 0..length {
            if at > 0 {
                self.pending.push(b',');
            }
            let part = &values[at * stride..][..stride];
            match inner {
                [] => push_number(&mut self.pending, part[0].value()),
                [_] if REPEATED_LENGTHS.contains(&stride) => self.pending.extend_from_slice(repeats.grouped(part)),
                _ => self.nested(inner, part, repeats),
            }
            self.send_if_full();
        }
        self.pending.push(b']');
    }

    fn nest(&mut self, [open, close]: [u8; 2], members: impl FnOnce(&mut Self)) {
        self.pending.push(open);
        (self.depth, self.started) = (self.depth + 1, false);
        members(self);
        self.depth -= 1;
        if self.started && self.depth < LINED_DEPTH {
            self.new_line();
        }
        self.pending.push(close);
        self.started = true;
    }

    fn separate(&mut self) {
        self.send_if_full();
        let lined = self.depth <= LINED_DEPTH;
        if std::mem::replace(&mut self.started, true) {
            self.pending.extend_from_slice(if lined { b"," } else { b", " });
        }
        if lined {
            self.new_line();
        }
    }

    fn new_line(&mut self) {
        self.pending.push(b'\n');
        self.pending.resize(self.pending.len() + 2 * self.depth, b' ');
    }

    fn send_if_full(&mut self) {
        if self.pending.len() >= super::file::BUFFER {
            self.send();
        }
    }

    fn send(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.write_all(&self.pending).err();
        }
        self.pending.clear();
    }
}

/// The shortest digits that read back as the same number.
fn push_number(text: &mut Vec<u8>, value: f64) {
    if value == 0.0 {
        text.extend(b"0.0");
    } else if value.is_finite() {
        text.extend_from_slice(zmij::Buffer::new().format_finite(value).as_bytes());
    } else {
        text.extend(b"null");
    }
}

/// The text of some of a matrix's rows. Most members of a family share a few worst cases, and copying a row's
/// text is many times faster than spelling its numbers again.
struct Repeats<'v, E> {
    /// By the bits of a row's first and last entries.
    rows: FxHashMap<(u64, u64), SpeltRow<'v, E>>,
}

type SpeltRow<'v, E> = (&'v [E], Vec<u8>);

impl<'v, E: Entry> Repeats<'v, E> {
    const MOST_KEPT: usize = 16;

    fn grouped(&mut self, row: &'v [E]) -> &[u8] {
        if self.rows.len() > Self::MOST_KEPT {
            self.rows.clear();
        }
        let bits = |entry: &E| entry.value().to_bits();
        let (kept, text) = self.rows.entry((bits(&row[0]), bits(&row[row.len() - 1]))).or_default();
        if !kept.iter().map(bits).eq(row.iter().map(bits)) {
            *kept = row;
            text.clear();
            for (at, entry) in row.iter().enumerate() {
                text.push(if at == 0 { b'[' } else { b',' });
                push_number(text, entry.value());
            }
            text.push(b']');
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(members: impl FnOnce(&mut Json<'_>)) -> String {
        let mut out = Vec::new();
        write(&mut out, members).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn nests_and_spells_what_is_not_finite_as_null() {
        let text = written(|json| {
            json.key("a\"\n").array(&[2, 2], &[1.0, -0.0, f64::INFINITY, 1e-300]);
            json.key("none").object(|_| {});
            json.key("empty").array(&[2, 0], &[0.0; 0]);
            json.key("rows").list([1, 2], |json, row| json.object(|json| json.key("index").value([row])));
        });
        insta::assert_snapshot!(text, @r#"
        {
          "a\"\n": [[1.0,0.0],[null,1e-300]],
          "none": {},
          "empty": [[],[]],
          "rows": [
            {"index": [1]},
            {"index": [2]}
          ]
        }
        "#);
    }

    #[test]
    fn rows_that_only_look_alike_are_spelt_apart() {
        let rows: Vec<Vec<f64>> =
            (0..9000).map(|row| vec![f64::from(row % 40), f64::from(row % 3) / 7.0, 0.1, 2.0]).collect();
        let text = written(|json| json.key("u").array(&[rows.len(), 4], &rows.concat()));
        assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap(), serde_json::json!({ "u": rows }));
    }
}
