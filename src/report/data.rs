//! What roc makes of a data file: its names, shapes, labels and first rows, and each guess of its reader.

use super::{Document, Table, Tone, values};
use crate::api::{Array, Contents, DataArray, Error, Model};
use crate::support::counts::{counted, grouped};
use crate::support::number::{dimensions, number};
use std::path::Path;

const ARRAYS_SHOWN: usize = 20;
const ROWS_SHOWN: usize = 5;
const COLUMNS_SHOWN: usize = 6;

pub(crate) fn describe(path: &Path) -> Result<Document, Error> {
    let (model, mut document) = (Model::empty(), Document::default());
    let contents = model.read_data(path)?;
    let is_also_table = contents.is_also_table();
    let arrays = match contents {
        Contents::One(array) => {
            show(&mut document, &path.display().to_string(), &array);
            return Ok(document);
        }
        Contents::Named(arrays) => arrays,
    };
    document.text(format!("`{}` gives {}, which `data` binds.", path.display(), counted(arrays.len(), "name")));
    let mut table = Table::default().words(["name", "holds"]);
    arrays.iter().take(ARRAYS_SHOWN).for_each(|(name, array)| table.push([name.clone(), kind(array)]));
    document.table(table);
    if arrays.len() > ARRAYS_SHOWN {
        document
            .note(format!("and {} more; `?key=NAME` after the path shows one", grouped(arrays.len() - ARRAYS_SHOWN)));
    }
    if is_also_table {
        let title = "As one table, which `load` gives";
        match model.read_table(path) {
            Ok(Contents::One(array)) => show(&mut document, title, &array),
            Ok(Contents::Named(_)) => {}
            Err(error) => document.section(title, Document::saying(error.to_string())),
        }
        return Ok(document);
    }
    for (name, array) in arrays.iter().take(ARRAYS_SHOWN).filter(|(_, array)| !array.shape.is_empty()) {
        show(&mut document, name, array);
    }
    Ok(document)
}

fn kind(array: &DataArray) -> String {
    let kind = match array.shape[..] {
        _ if array.unusable.is_some() => return "nothing that a model can use".into(),
        [] => return format!("the number {}", number(array.to_values()[0])),
        [length] => return format!("a vector of {}", grouped(length)),
        [_, _] => "matrix",
        _ => "array",
    };
    match array.stored_nonzeros() {
        Some(count) => format!("a sparse {} {kind} with {}", dimensions(&array.shape), counted(count, "nonzero")),
        None => format!("a {} {kind}", dimensions(&array.shape)),
    }
}

fn show(document: &mut Document, title: &str, array: &DataArray) {
    document.heading(title);
    if let Some(reason) = &array.unusable {
        return remark(document, "unusable", &reason.message, reason.hint.as_deref());
    }
    document.field("holds", kind(array));
    for (axis, name) in ["rows", "columns"].into_iter().enumerate() {
        match array.axis_labels(axis).map(|labels| &labels[..]) {
            None | Some([]) => {}
            Some(few) if few.len() <= ROWS_SHOWN => document.field(name, few.join(", ")),
            Some(all) => {
                document.field(name, format!("{}, ..., {}", all[..ROWS_SHOWN - 1].join(", "), all[all.len() - 1]))
            }
        }
    }
    for (at, guess) in array.guesses.iter().enumerate() {
        document.field(if at == 0 { "guesses" } else { "" }, guess);
    }
    array.warnings.iter().for_each(|warning| remark(document, "warning", &warning.message, warning.hint.as_deref()));
    if let Ok(head) = Array::from_data(&array.head(ROWS_SHOWN, COLUMNS_SHOWN))
        && !head.values().is_empty()
        && !array.shape.is_empty()
    {
        let mut table = values::matrix("", &head, head.shape()[0], head.shape()[1]);
        if array.shape.len() == 1 {
            table.columns[1].title = "value".into();
        }
        document.table(table);
        if head.values().len() < array.size() {
            document.note(format!("the first {} of {} entries", head.values().len(), grouped(array.size())));
        }
    }
}

fn remark(document: &mut Document, kind: &str, message: &str, hint: Option<&str>) {
    document.field(kind, Tone::Warning.of(message));
    hint.into_iter().for_each(|hint| document.field("hint", hint));
}
