//! The named arguments of `load`, and their spelling after a path.

use super::error::{DataError, Result};
use super::{Format, Setting};
use crate::support::diagnostic::closest;
use std::path::Path;

/// The longest range that may follow a path.
const RANGE_LENGTH: usize = 10_000_000;

#[derive(Clone, Copy)]
pub(super) struct Options<'a>(pub &'a [(String, Setting)]);

impl<'a> Options<'a> {
    /// Refuses an option that is given twice or that the format does not take.
    pub fn check(self, format: &Format) -> Result<()> {
        for (position, (name, _)) in self.0.iter().enumerate() {
            if self.0[..position].iter().any(|(earlier, _)| earlier == name) {
                return Err(DataError::new(format!("the option `{name}` is given twice")));
            }
            if name != "format" && !format.options.contains(&name.as_str()) {
                let hint = match closest(name, format.options.iter().copied()) {
                    Some(option) => format!("did you mean `{option}`?"),
                    None if format.options.is_empty() => "it takes none".into(),
                    None => format!("it takes `{}`", format.options.join("`, `")),
                };
                return Err(DataError::new(format!("{} has no option `{name}`", format.name)).hint(hint));
            }
        }
        Ok(())
    }

    pub fn get(self, name: &str) -> Option<&'a Setting> {
        self.0.iter().find(|(given, _)| given == name).map(|(_, setting)| setting)
    }

    pub fn text(self, name: &str) -> Result<Option<String>> {
        match self.get(name) {
            None => Ok(None),
            Some(Setting::Text(text)) => Ok(Some(text.clone())),
            Some(Setting::Number(number)) => Ok(Some(number.to_string())),
            Some(Setting::List(_)) => Err(DataError::new(format!("`{name}` takes one text, not a list"))),
        }
    }

    /// The value that goes with the word given.
    pub fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(given) = self.text(name)? else { return Ok(None) };
        let chosen = choices.iter().find(|(word, _)| *word == given).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|(word, _)| format!("{word:?}")).collect();
            DataError::new(format!("`{name}` cannot be {given:?}")).hint(format!("it takes {}", words.join(" or ")))
        })?;
        Ok(Some(chosen.1))
    }

    pub fn flag(self, name: &str) -> Result<Option<bool>> {
        self.choice(name, &[("1", true), ("0", false)])
    }

    /// Whether rows with a missing value are to be left out.
    pub fn drops_missing(self) -> Result<bool> {
        Ok(self.choice("missing", &[("drop", true), ("error", false)])?.unwrap_or(false))
    }

    /// The text or number that cells are compared with.
    pub fn equals(self) -> Result<Option<&'a Setting>> {
        match self.get("equals") {
            Some(Setting::List(_)) => Err(DataError::new("`equals` takes one text or number, not a list")),
            wanted => Ok(wanted),
        }
    }

    /// One setting or a list of them.
    pub fn list(self, name: &str) -> Option<&'a [Setting]> {
        self.get(name).map(|setting| match setting {
            Setting::List(list) => list,
            one => std::slice::from_ref(one),
        })
    }
}

impl Setting {
    /// A position counted from 1, as an index from 0. `option` names it in the error.
    pub(super) fn position(&self, option: &str) -> Result<usize> {
        match *self {
            Setting::Number(number) if number >= 1.0 && number.fract() == 0.0 => Ok(number as usize - 1),
            _ => Err(DataError::new(format!("`{option}` takes whole numbers, counted from 1"))),
        }
    }
}

/// Splits `f.csv?decimal=,&columns=2..4` into the path and its options, unless a file has that very name.
pub(super) fn split_path(path: &Path) -> (&Path, Vec<(String, Setting)>) {
    let split = path.to_str().and_then(|text| text.rsplit_once('?'));
    let Some((file, query)) = split.filter(|(_, query)| query.starts_with(char::is_alphabetic) && !path.exists())
    else {
        return (path, Vec::new());
    };
    let setting = |part: &str| {
        let (name, value) = part.split_once('=').unwrap_or((part, "1"));
        (name.to_owned(), if matches!(name, "columns" | "rows") { list(value) } else { single(value) })
    };
    (Path::new(file), query.split('&').map(setting).collect())
}

fn single(value: &str) -> Setting {
    match value.parse::<f64>() {
        Ok(number) if number.is_finite() => Setting::Number(number),
        _ => Setting::Text(value.trim_matches('"').to_owned()),
    }
}

fn list(value: &str) -> Setting {
    let item = |item: &str| match item.split_once("..").map(|(from, to)| (from.parse::<usize>(), to.parse::<usize>())) {
        Some((Ok(from), Ok(to))) if to <= RANGE_LENGTH => (from..=to).map(|at| Setting::Number(at as f64)).collect(),
        _ => vec![single(item)],
    };
    Setting::List(value.split(',').flat_map(item).collect())
}
