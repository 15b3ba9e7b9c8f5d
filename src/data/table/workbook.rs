//! The cells of one sheet of an `.xlsx` workbook.

use super::cell::{Cell, Kind, Quoting, Row};
use crate::data::error::{DataError, Result, listed, quoted};
use crate::data::options::Options;
use crate::data::{Setting, text};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use rustc_hash::FxHashSet;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

type Archive = zip::ZipArchive<BufReader<File>>;
type Workbook = Xlsx<BufReader<File>>;

/// Empty cells cost memory but no room in the file, so only this many may stand before the filled ones.
const EMPTY_CELLS: usize = 20_000_000;

pub(super) struct Sheet {
    pub name: String,
    /// The filled cells in reading order.
    entries: Vec<Entry>,
}

struct Entry {
    place: (u32, u32),
    text: String,
    /// Set where the text need not be examined, as for a stored number, to which no decimal mark applies.
    kind: Option<Kind>,
}

impl From<XlsxError> for DataError {
    fn from(error: XlsxError) -> Self {
        DataError::new(format!("this is not a readable workbook: {error}"))
            .hint("save it again as `.xlsx`, with no password")
    }
}

/// The sheet asked for, or else the first visible one that holds numbers, with a warning if others do too.
pub(super) fn read(path: &Path, options: Options) -> Result<(Sheet, Option<DataError>)> {
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(path)?))?;
    check_expansion(&mut archive, path.metadata()?.len())?;
    let is_stale = asks_for_calculation(&mut archive);
    let mut workbook = Workbook::new(BufReader::new(File::open(path)?))?;
    let sheets: Vec<_> =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect();
    let names = || listed(sheets.iter().map(|sheet| &sheet.name));
    let Some(wanted) = options.get("sheet") else {
        let visible = sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
        return read_default(&mut workbook, &visible.map(|sheet| sheet.name.as_str()).collect::<Vec<_>>(), is_stale);
    };
    let name = options.text("sheet")?.unwrap_or_default();
    let named = sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == name.trim().to_lowercase());
    let found = match wanted {
        Setting::Number(_) => sheets.get(wanted.position("sheet")?).or(named),
        _ => named,
    };
    let missing =
        || DataError::new(format!("there is no sheet {}", quoted(&name))).hint(format!("the sheets are {}", names()));
    Ok((Sheet::read(&mut workbook, &found.ok_or_else(missing)?.name, is_stale)?, None))
}

fn read_default(workbook: &mut Workbook, visible: &[&str], is_stale: bool) -> Result<(Sheet, Option<DataError>)> {
    // A sheet that cannot be read may hold numbers, and is an error only if it is the one taken.
    let numeric: Vec<_> = visible.iter().copied().filter(|name| has_numbers(workbook, name).unwrap_or(true)).collect();
    let name =
        numeric.first().or(visible.first()).ok_or_else(|| DataError::new("the workbook has no visible sheet"))?;
    let warning = (numeric.len() > 1).then(|| {
        DataError::new(format!("the sheets {} hold numbers, and only the first is read", listed(&numeric)))
            .option(format!("sheet = \"{name}\""), "or another name to choose one")
    });
    Ok((Sheet::read(workbook, name, is_stale)?, warning))
}

fn has_numbers(workbook: &mut Workbook, name: &str) -> Result<bool, XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        let (text, is_number) = cell_text(&cell.value);
        if is_number || cell.formula.is_some() && cell.value == DataRef::Empty || Cell::new(&text).is_number() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The sizes in the archive's directory may lie, so its parts are expanded once and thrown away.
fn check_expansion(archive: &mut Archive, compressed: u64) -> Result<()> {
    let mut expanded = 0;
    let claimed = archive.decompressed_size().unwrap_or(0);
    text::check_expansion(compressed, claimed.try_into().unwrap_or(u64::MAX))?;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index)?;
        while let more @ 1.. = io::copy(&mut (&mut part).take(1 << 20), &mut io::sink())? {
            expanded += more;
            text::check_expansion(compressed, expanded)?;
        }
    }
    Ok(())
}

/// Libraries that write formulas without calculating them ask the spreadsheet to do so when it opens the file.
fn asks_for_calculation(archive: &mut Archive) -> bool {
    let text = archive.by_name("xl/workbook.xml").ok().and_then(|part| io::read_to_string(part).ok());
    text.is_some_and(|text| text.contains("fullCalcOnLoad=\"1\"") || text.contains("fullCalcOnLoad=\"true\""))
}

impl Sheet {
    /// In a workbook that `is_stale`, a column whose formulas all give 0 holds placeholders.
    fn read(workbook: &mut Workbook, name: &str, is_stale: bool) -> Result<Self> {
        let mut reader = workbook.worksheet_cells_reader(name)?;
        let (mut entries, mut zero_formulas, mut calculated) = (Vec::new(), Vec::new(), FxHashSet::default());
        while let Some(cell) = reader.next_cell_with_formula_metadata()? {
            let (mut text, is_number) = cell_text(&cell.value);
            let mut kind = is_number.then_some(Kind::Number);
            match cell.value {
                _ if cell.formula.is_none() => {}
                DataRef::Empty => (text, kind) = ("=".into(), Some(Kind::Uncalculated)),
                _ if is_stale && is_number && text == "0" => zero_formulas.push(entries.len()),
                _ => _ = calculated.insert(cell.pos.1),
            }
            if !text.trim().is_empty() {
                entries.push(Entry { place: cell.pos, text, kind });
            }
        }
        for at in zero_formulas {
            if !calculated.contains(&entries[at].place.1) {
                entries[at].kind = Some(Kind::Uncalculated);
            }
        }
        entries.sort_by_key(|entry| entry.place);
        let sheet = Self { name: name.to_owned(), entries };
        let cells: usize = sheet.lines().map(|line| line[line.len() - 1].place.1 as usize + 1).sum();
        if cells > sheet.entries.len() + EMPTY_CELLS {
            return Err(DataError::new(format!("the sheet {} is too large: most of its range is empty", quoted(name))));
        }
        Ok(sheet)
    }

    fn lines(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.place.0 == b.place.0)
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        let mut rows: Vec<Row> = Vec::new();
        for line in self.lines() {
            let number = line[0].place.0 as usize + 1;
            let mut cells = vec![Cell::EMPTY; line[line.len() - 1].place.1 as usize + 1];
            line.iter().for_each(|entry| cells[entry.place.1 as usize] = entry.cell());
            let after_gap = number > rows.last().map_or(0, |row| row.number) + 1;
            rows.push(Row { number, after_gap, is_comment: false, indent: 0, quoting: Quoting::Other, cells });
        }
        rows
    }
}

impl Entry {
    fn cell(&self) -> Cell<'_> {
        self.kind.map_or_else(|| Cell::new(&self.text), |kind| Cell { text: &self.text, kind })
    }
}

/// A value's text, and whether it is a number.
fn cell_text(value: &DataRef) -> (String, bool) {
    match value {
        DataRef::Int(number) => (number.to_string(), true),
        DataRef::Float(number) => (number.to_string(), number.is_finite()),
        DataRef::Bool(truth) => (truth.to_string().to_uppercase(), true),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone(), false),
        DataRef::SharedString(text) => ((*text).to_owned(), false),
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => (format!("{year}-{month:02}-{day:02}"), false),
            (year, month, day, hour, minute, second, _) => {
                (format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"), false)
            }
        },
        DataRef::Error(error) => (error.to_string(), false),
        DataRef::Empty => (String::new(), false),
    }
}
