//! The layouts of pandas' `to_json` and `to_dict`, each as a table.

use super::tree::Tree;
use crate::data::Array;
use crate::data::error::{DataError, Result, quoted};
use crate::data::frame::{self, Column, Frame};
use crate::data::names::ColumnNames;
use crate::data::options::Options;
use crate::data::table;
use rustc_hash::{FxHashMap, FxHashSet};

/// Whether an object with these keys is in the layout `split` or `table`, which keep the values under `data`.
pub(super) fn is_wrapped<'a>(keys: impl Iterator<Item = &'a str> + Clone) -> bool {
    const KEYS: &[&str] = &["data", "columns", "index", "schema", "name", "index_names", "column_names"];
    let has = |wanted: &[&str]| keys.clone().any(|key| wanted.contains(&key));
    has(&["data"]) && has(&["columns", "index", "schema"]) && keys.clone().all(|key| KEYS.contains(&key))
}

pub(super) fn array(tree: &Tree, is_whole_file: bool, options: Options) -> Result<Array> {
    let orient = options.choice("orient", &[("columns", true), ("index", false)])?;
    match tree {
        Tree::Object(members) if is_wrapped(members.iter().map(|member| member.0.as_str())) => {
            wrapped(tree)?.into_array(options)
        }
        Tree::Object(members) => {
            let mut grid = Grid::of(members.iter().map(|member| &member.1))?;
            let keys = Vec::from_iter(members.iter().map(|member| member.0.clone()));
            check_keys(members)?;
            let is_series = grid.inner.is_empty() && grid.width == 1;
            grid.outer = keys;
            if is_series {
                return grid.into_array(options);
            }
            // pandas puts columns outermost, and people who write a value by hand put rows there.
            let evident = orient.or_else(|| grid.has_columns_outermost());
            let by_columns = evident.unwrap_or(is_whole_file);
            let (read, other) = if by_columns { ("columns", "index") } else { ("index", "columns") };
            let guess = format!("the outer keys are read as {}", if by_columns { "columns" } else { "rows" });
            let is_square = grid.inner == grid.outer;
            let mut array = if by_columns { grid.transposed() } else { grid }.into_array(options)?;
            if evident.is_some() || is_square && is_symmetric(&array) {
                array.guesses.extend(orient.is_none().then_some(guess));
            } else {
                let purpose = format!("if that is right, or `orient = \"{other}\"` for the transpose");
                array.warnings.push(DataError::new(guess).option(format!("orient = \"{read}\""), purpose));
            }
            Ok(array)
        }
        Tree::List(items) => Grid::of(items)?.into_array(options),
        _ => Err(DataError::new("this is one value, and not a table")),
    }
}

fn wrapped(tree: &Tree) -> Result<Grid<'_>> {
    let rows = tree.get("data").and_then(Tree::list).ok_or_else(|| DataError::new("`data` is not a list"))?;
    let mut grid = Grid::of(rows)?;
    let names = |key: &str, count: usize| match tree.get(key).and_then(Tree::list) {
        Some(names) if names.len() != count => {
            Err(DataError::new(format!("`{key}` has {} names, but `data` has {count}", names.len())))
        }
        names => Ok(Vec::from_iter(names.unwrap_or_default().iter().map(Tree::parts))),
    };
    grid.outer = names("index", grid.height)?.iter().map(|parts| parts.join(" ")).collect();
    grid.levels = names("columns", grid.width)?;
    let key = tree.get("schema").and_then(|schema| schema.get("primaryKey")).map(Tree::parts).unwrap_or_default();
    grid.move_to_labels(&key);
    Ok(grid)
}

fn check_keys(members: &[(String, Tree)]) -> Result<()> {
    let mut seen = FxHashSet::default();
    let Some((key, _)) = members.iter().find(|member| !seen.insert(&member.0)) else { return Ok(()) };
    Err(DataError::new(format!("{} appears twice in one object", quoted(key))))
}

fn is_symmetric(array: &Array) -> bool {
    let (&[rows, columns], values) = (&array.shape[..], array.to_values()) else { return false };
    rows == columns && (0..values.len()).all(|at| values[at] == values[at % rows * rows + at / rows])
}

/// Keys that are all times in milliseconds, as pandas writes dates, become dates.
fn dated(keys: Vec<String>) -> Vec<String> {
    let time = |key: &String| key.parse().ok().filter(|_| (11..=13).contains(&key.len()) && key.ends_with("000"));
    keys.iter().map(|key| time(key).map(frame::moment)).collect::<Option<_>>().unwrap_or(keys)
}

/// Values by an outer and an inner position, which are the rows and the columns.
#[derive(Default)]
struct Grid<'a> {
    height: usize,
    width: usize,
    /// The keys of the rows and of the columns, where there are any.
    outer: Vec<String>,
    inner: Vec<String>,
    /// Names of several parts for the columns, in place of `inner`.
    levels: Vec<Vec<String>>,
    /// A position that is not listed is missing.
    cells: Vec<(usize, usize, &'a Tree)>,
}

impl<'a> Grid<'a> {
    /// The rows are all objects, all lists of one length, or all plain values.
    fn of(rows: impl IntoIterator<Item = &'a Tree>) -> Result<Self> {
        let (mut grid, mut columns, mut first) = (Self::default(), FxHashMap::<&str, usize>::default(), None);
        for (row, item) in rows.into_iter().enumerate() {
            let kind = match item {
                Tree::Object(members) => {
                    check_keys(members)?;
                    for (key, value) in members {
                        let column = *columns.entry(key).or_insert_with(|| {
                            grid.inner.push(key.clone());
                            grid.inner.len() - 1
                        });
                        grid.cells.push((row, column, value));
                    }
                    grid.width = grid.inner.len();
                    "an object".to_owned()
                }
                Tree::List(values) => {
                    grid.cells.extend(values.iter().enumerate().map(|(column, value)| (row, column, value)));
                    grid.width = values.len();
                    format!("a list of {}", values.len())
                }
                _ => {
                    grid.cells.push((row, 0, item));
                    grid.width = 1;
                    "one value".to_owned()
                }
            };
            let first = first.get_or_insert_with(|| kind.clone());
            if *first != kind {
                return Err(DataError::new(format!("entry {} is {kind}, but the first is {first}", row + 1)));
            }
            grid.height += 1;
        }
        Ok(grid)
    }

    /// Dates and row numbers label rows, so they show which way round a table is. So does a column of text.
    fn has_columns_outermost(&self) -> Option<bool> {
        let label_rows = |keys: &[String]| table::are_dates_or_positions(&dated(keys.to_vec()));
        let all_in_one = |position: fn(&(usize, usize, &Tree)) -> usize| {
            let texts = self.cells.iter().filter(|cell| matches!(cell.2, Tree::Text(_)));
            texts.clone().count() > 1 && texts.map(position).all(|at| at == 0)
        };
        let inner = label_rows(&self.inner) || all_in_one(|cell| cell.0) || self.height == 1;
        let outer = label_rows(&self.outer) || all_in_one(|cell| cell.1) || self.width == 1;
        (inner != outer).then_some(inner)
    }

    fn transposed(self) -> Self {
        let cells = self.cells.into_iter().map(|(row, column, value)| (column, row, value)).collect();
        Self { height: self.width, width: self.height, outer: self.inner, inner: self.outer, cells, ..self }
    }

    /// Takes some columns out, to label the rows.
    fn move_to_labels(&mut self, keys: &[String]) {
        let is_key = Vec::from_iter(self.inner.iter().map(|name| keys.contains(name)));
        if !is_key.contains(&true) {
            return;
        }
        let places = Vec::from_iter(is_key.iter().scan(0, |kept, &is_key| {
            *kept += usize::from(!is_key);
            Some(kept.saturating_sub(1))
        }));
        let mut parts = vec![Vec::new(); self.height];
        self.cells.retain_mut(|(row, column, value)| {
            let is_label = is_key[*column];
            if is_label {
                parts[*row].extend(value.parts());
            }
            *column = places[*column];
            !is_label
        });
        self.outer = parts.iter().map(|parts| parts.join(" ")).collect();
        self.inner.retain(|name| !keys.contains(name));
        self.width = self.inner.len();
    }

    fn into_array(self, options: Options) -> Result<Array> {
        let mut columns = vec![Vec::new(); self.width];
        self.cells.into_iter().for_each(|(row, column, value)| columns[column].push((row, value)));
        let inner = Vec::from_iter(dated(self.inner).iter().map(|name| frame::name_parts(name)));
        let names = &frame::levels(if self.levels.is_empty() { &inner } else { &self.levels });
        let rows = self.height;
        let index = (!self.outer.is_empty()).then(|| dated(self.outer));
        let column = |at: usize| column(&columns[at], rows, names, at);
        Frame { rows, width: self.width, names, index, column }.into_array(options)
    }
}

fn column(cells: &[(usize, &Tree)], rows: usize, names: &ColumnNames, at: usize) -> Result<Column> {
    let mut numbers = vec![f64::NAN; rows];
    let mut texts = Vec::new();
    for &(row, value) in cells {
        match value {
            Tree::Number(number) => numbers[row] = *number,
            Tree::Text(text) => texts.push((row, text)),
            _ => return Err(DataError::new("a list or an object stands for a number").at(names.place(row + 1, at))),
        }
    }
    if texts.is_empty() {
        return Ok(Column::Numbers(numbers));
    }
    let mut all = Vec::from_iter(numbers.iter().map(|number| (!number.is_nan()).then(|| number.to_string())));
    texts.into_iter().for_each(|(row, text)| all[row] = Some(text.clone()));
    Ok(Column::Texts(all))
}
