//! Bytes to text: the one place that undoes gzip, encodings and line ends.

use super::error::{DataError, Result, quoted};
use super::options::Options;
use crate::settings::study::{BINARY_SNIFF_BYTES, ENCODING_SNIFF_LINES, UTF16_SNIFF_UNITS};
use crate::support::counts::grouped;
use crate::support::limits;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const GZIP_START: &[u8] = &[0x1f, 0x8b];

/// A text, and its code page if that is a guess.
type Decoded = (String, Option<&'static Encoding>);

/// A file's text, with every line ended by `\n`.
pub(super) fn read(path: &Path, options: Options) -> Result<String> {
    read_guessing(path, options).map(|(text, _)| text)
}

pub(super) fn read_guessing(path: &Path, options: Options) -> Result<Decoded> {
    let mut bytes = read_bytes(path)?;
    if bytes.starts_with(GZIP_START) {
        bytes = gunzip(&bytes)?;
    }
    let named = |label: String| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            DataError::new(format!("{} is not a known encoding", quoted(&label)))
                .hint("examples are \"utf-8\", \"utf-16\", \"windows-1252\" and \"shift_jis\"")
        })
    };
    let (text, guessed) = decode(bytes, options.text("encoding")?.map(named).transpose()?)?;
    if text.contains('\0') {
        return Err(not_text(text.as_bytes()));
    }
    Ok((unfence(unify_line_ends(text)), guessed))
}

/// A model's text. A guessed code page is good enough for its comments, and for Western names.
pub(super) fn read_model(path: &Path) -> Result<String> {
    let (text, guess) = read_guessing(path, Options(&[]))?;
    let is_ambiguous = |line: &str| line.chars().take_while(|&letter| letter != '#').any(is_foreign_letter);
    let line = guess.filter(|&guess| guess != WINDOWS_1252).and_then(|_| text.lines().position(is_ambiguous));
    let Some(line) = line else { return Ok(text) };
    let error = DataError::new("the text is not UTF-8, so its names and symbols cannot be read with certainty");
    Err(error.at(format!("line {}", line + 1)).hint("save the file again with the encoding UTF-8"))
}

fn is_foreign_letter(letter: char) -> bool {
    !letter.is_ascii() && letter.is_alphabetic()
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut file = File::open(path).map_err(|error| DataError::unopened(path, &error))?;
    // A look at the start refuses a binary file, or an endless device, without reading the rest.
    let mut bytes = Vec::new();
    (&mut file).take(BINARY_SNIFF_BYTES).read_to_end(&mut bytes)?;
    if !bytes.starts_with(GZIP_START) && bytes.windows(4).any(|window| window == [0; 4]) {
        return Err(not_text(&bytes));
    }
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn not_text(start: &[u8]) -> DataError {
    let error = DataError::new("this is not a text file");
    match start {
        [b'P', b'K', ..] => error.hint("it is a zip archive; if it is a workbook, name it `.xlsx`"),
        _ => error.hint("check its extension, or save it again as UTF-8 text"),
    }
}

/// Refuses compressed text that expands beyond what real text does.
pub(super) fn check_expansion(compressed: u64, expanded: u64) -> Result<()> {
    let limit = if expanded > limits::DECOMPRESSED_BYTES {
        format!("{} bytes", grouped(limits::DECOMPRESSED_BYTES))
    } else if expanded > limits::FREE_EXPANSION_BYTES.max(compressed.saturating_mul(limits::TEXT_EXPANSION)) {
        format!("{} times its compressed size", limits::TEXT_EXPANSION)
    } else {
        return Ok(());
    };
    Err(DataError::new(format!("the file is too large once decompressed: the limit is {limit}")))
}

fn gunzip(compressed: &[u8]) -> Result<Vec<u8>> {
    let mut decoder = flate2::bufread::MultiGzDecoder::new(compressed);
    let mut bytes = Vec::new();
    let damaged = |error: io::Error| match error.kind() {
        io::ErrorKind::OutOfMemory | io::ErrorKind::UnexpectedEof => DataError::from(error),
        _ => DataError::new(format!("the gzip data is damaged: {error}")),
    };
    // The size in the trailer may lie, so the limit is checked as the text grows.
    while (&mut decoder).take(1 << 20).read_to_end(&mut bytes).map_err(damaged)? > 0 {
        check_expansion((compressed.len() - decoder.get_ref().len()) as u64, bytes.len() as u64)?;
    }
    Ok(bytes)
}

fn decode(mut bytes: Vec<u8>, given: Option<&'static Encoding>) -> Result<Decoded> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let known = marked.or(given).or_else(|| unmarked_utf16(&bytes));
    if known.is_none_or(|encoding| encoding == UTF_8) {
        match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, None)),
            Err(error) => bytes = error.into_bytes(),
        }
    }
    let encoding = known.unwrap_or_else(|| guess_code_page(&bytes));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes);
    if !malformed {
        return Ok((text.into_owned(), known.is_none().then_some(encoding)));
    }
    let line = text.split('\u{fffd}').next().unwrap_or("").matches('\n').count() + 1;
    let error = DataError::new(format!("the text is not valid {}", encoding.name())).at(format!("line {line}"));
    Err(error.hint("save the file again as UTF-8"))
}

/// Text that is mostly ASCII has a zero in every other byte of its UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes.as_chunks::<2>().0;
    let start = &units[..units.len().min(UTF16_SNIFF_UNITS)];
    let mostly_zero = |half: usize| 2 * start.iter().filter(|unit| unit[half] == 0).count() > start.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(half, _)| mostly_zero(half)).map(|(_, encoding)| encoding)
}

/// Digits and separators are the same in every code page, so a wrong guess can only garble a label.
fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    // Curly quotes, dashes and signs alone give the detector nothing to go by.
    if !WINDOWS_1252.decode_without_bom_handling(bytes).0.chars().any(is_foreign_letter) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(ENCODING_SNIFF_LINES)
    {
        detector.feed(line, false);
    }
    detector.feed(b"", true);
    detector.guess(None, Utf8Detection::Deny)
}

fn unify_line_ends(mut text: String) -> String {
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Drops a Markdown fence around the whole text, keeping the line numbers.
fn unfence(text: String) -> String {
    let inside = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    match inside.and_then(|inside| Some(&inside[inside.find('\n')?..])) {
        Some(inside) => inside.to_owned(),
        None => text,
    }
}

/// A number as programs write it, with Fortran's `D` exponent too. NaN and overflow are refused.
pub(super) fn number(word: &str) -> Result<f64> {
    let value = word.parse().or_else(|_| word.replace(['D', 'd'], "e").parse::<f64>());
    match value {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(value) if value.is_infinite() && !word.ends_with(|letter: char| letter.is_ascii_digit()) => Ok(value),
        Ok(value) if value.is_infinite() => Err(DataError::new(format!("{} is too large a number", quoted(word)))),
        _ => Err(DataError::new(format!("{} is not a number", quoted(word)))),
    }
}

/// A number that a file keeps as text. There `3D4` is a name.
pub(super) fn quoted_number(word: &str) -> Result<f64> {
    let value = number(word.trim()).ok().filter(|_| !word.contains(['d', 'D']));
    value.ok_or_else(|| DataError::new(format!("{} is not a number", quoted(word))))
}
