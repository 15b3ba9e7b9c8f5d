//! The names of a table's columns, and the columns that `columns` asks for.

use super::error::{DataError, Result, listed, quoted};
use super::{Labels, Setting};
use crate::support::diagnostic::closest;
use rustc_hash::{FxHashMap, FxHashSet};

/// Names may come in levels, as with a row of fields over a row of tickers.
#[derive(Default)]
pub(super) struct ColumnNames {
    /// Each has a name for every column. The first is the main one, and there are none without a header.
    levels: Vec<Vec<String>>,
}

/// The columns that have each name.
type Index = FxHashMap<String, Vec<usize>>;

impl ColumnNames {
    pub fn new(levels: Vec<Vec<String>>) -> Self {
        Self { levels }
    }

    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    pub fn name(&self, column: usize) -> &str {
        self.levels.first().and_then(|level| level.get(column)).map_or("", String::as_str)
    }

    /// A cell's place, as messages give it. Rows count from 1.
    pub fn place(&self, row: usize, column: usize) -> String {
        let name = self.name(column);
        let name = if name.is_empty() { String::new() } else { format!(" ({})", quoted(name)) };
        format!("row {row}, column {}{name}", column + 1)
    }

    /// The first level that tells the columns apart, or else all levels joined if that does.
    pub fn labels(&self, columns: &[usize]) -> Option<Labels> {
        let at = |level: &Vec<String>| Labels::from_iter(columns.iter().map(|&column| level[column].clone()));
        let joined = || {
            let join = |&column: &usize| Vec::from_iter(self.levels.iter().map(|level| &*level[column])).join(" ");
            Labels::from_iter(columns.iter().map(|column| join(column).trim().to_owned()))
        };
        let candidates = self.levels.iter().map(at).chain(std::iter::once_with(joined));
        let main = self.levels.first()?;
        candidates.into_iter().find(|labels| are_distinct(labels.iter())).or_else(|| Some(at(main)))
    }

    /// The columns asked for, among `width`. A name that heads a block of columns gives the whole block.
    pub fn find(&self, wanted: &[Setting], width: usize) -> Result<Vec<usize>> {
        if wanted.is_empty() {
            return Err(DataError::new("`columns` is empty"));
        }
        let folds: [fn(&str) -> String; 2] = [str::to_owned, str::to_lowercase];
        let indices = Vec::from_iter(self.levels.iter().flat_map(|level| folds.map(|fold| (fold, index(level, fold)))));
        let named = |name: &str| indices.iter().find_map(|(fold, index)| index.get(&fold(name.trim())));
        let mut columns = Vec::new();
        for setting in wanted {
            let (name, found) = match setting {
                Setting::Text(name) => (name.clone(), named(name).ok_or_else(|| self.unknown(name))?),
                _ => {
                    let column = setting.position("columns")?;
                    if column < width {
                        columns.push(column);
                        continue;
                    }
                    // A code such as 7101 is a number after a path.
                    let name = (column + 1).to_string();
                    let beyond = DataError::new(format!("there is no column {name}: the table has 1..{width}"));
                    (name.clone(), named(&name).ok_or(beyond)?)
                }
            };
            if let [first, second, ..] = found[..]
                && self.labels(found).is_none_or(|labels| !are_distinct(labels.iter()))
            {
                let message = format!("columns {} and {} are both named {}", first + 1, second + 1, quoted(&name));
                return Err(DataError::new(message).option(format!("columns = {}", first + 1), "to choose by position"));
            }
            columns.extend(found);
        }
        Ok(columns)
    }

    fn unknown(&self, name: &str) -> DataError {
        let Some(main) = self.levels.first() else {
            return DataError::new(format!("there is no column {}: no header was found", quoted(name)))
                .option("header = 1", "if the first row names the columns");
        };
        let near = closest(name, self.levels.iter().flatten().map(String::as_str));
        let hint = near.map(|near| format!("did you mean {}?", quoted(near)));
        let hint = hint.unwrap_or_else(|| format!("the columns are {}", listed(main)));
        DataError::new(format!("there is no column {}", quoted(name))).hint(hint)
    }
}

fn index(names: &[String], fold: fn(&str) -> String) -> Index {
    let mut index = Index::default();
    names.iter().enumerate().for_each(|(column, name)| index.entry(fold(name)).or_default().push(column));
    index
}

pub(super) fn are_distinct<T: std::hash::Hash + Eq>(items: impl IntoIterator<Item = T>) -> bool {
    let mut seen = FxHashSet::default();
    items.into_iter().all(|item| seen.insert(item))
}
