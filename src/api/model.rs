//! A model's text and its data.

use super::{Array, Error, Problem};
use crate::compile::{self, Inputs};
use crate::data::{self, Contents, Storage};
use crate::diagnostic::{Diagnostic, Source, Sources};
use crate::syntax::{self, ast};
use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) type Parser<T> = fn(u32, &str) -> Result<T, Vec<Diagnostic>>;

/// A parsed model, and the data bound to it so far.
///
/// A value given by [`set`](Self::set) comes before one that is bound or loaded, and that before the model's own
/// `data` files and defaults. Clones share their arrays and the files already read.
#[derive(Clone)]
pub struct Model {
    pub(crate) sources: Sources,
    pub(crate) statements: Vec<ast::Statement>,
    pub(crate) inputs: Inputs,
    pub(crate) provenance: Provenance,
}

/// What a model was given from outside, spelt as on the command line. A saved result records it.
#[derive(Clone, Debug, Default, serde::Deserialize, serde::Serialize)]
#[serde(default)]
pub(crate) struct Provenance {
    /// `[NAME=]FILE`.
    pub data: Vec<String>,
    /// `NAME=EXPR`.
    pub set: Vec<String>,
}

impl Model {
    /// Parses a model. Its paths are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut model = Self::empty();
        model.statements = model.read("<model>", text, Path::new(""), syntax::parse)?;
        Ok(model)
    }

    /// Reads and parses a model file. Its paths are relative to its folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut model = Self::empty();
        model.statements = model.read_file(path.as_ref())?;
        Ok(model)
    }

    /// Gives a name a value, in place of any that was bound or loaded before. A NaN in it is an error.
    pub fn bind(&mut self, name: &str, value: impl Into<Array>) -> Result<&mut Self, Error> {
        let array = value.into();
        if let Some(position) = array.values().iter().position(|value| value.is_nan()) {
            return Err(Error::new(format!("entry {} of the array for `{name}` is NaN", position + 1)));
        }
        self.insert(name.into(), array.into_data());
        Ok(self)
    }

    /// Binds every name in a data file, as `--data FILE` does.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let path = path.as_ref();
        let Contents::Named(arrays) = data::read(path, &[]).map_err(Error::from_data)? else {
            return Err(Error::new(format!("`{}` holds one array and gives it no name", path.display()))
                .hint(format!("name it, as in `--data {}={}`", self.likely_name(), path.display())));
        };
        for (name, array) in arrays {
            self.insert(name, array);
        }
        self.provenance.data.push(path.display().to_string());
        Ok(self)
    }

    /// Binds a name to the array in a data file, as `--data NAME=FILE` does.
    pub fn load_as(&mut self, name: &str, path: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let path = path.as_ref();
        let array = match data::read(path, &[]).map_err(Error::from_data)? {
            Contents::One(array) => array,
            Contents::Named(mut arrays) => {
                let position = arrays.iter().position(|(own, _)| own == name).or((arrays.len() == 1).then_some(0));
                let position = position.ok_or_else(|| {
                    let kind = format!("array in `{}` named", path.display());
                    Error::unknown(&kind, name, arrays.iter().map(|(own, _)| own.as_str()))
                })?;
                arrays.swap_remove(position).1
            }
        };
        self.insert(name.into(), array);
        self.provenance.data.push(format!("{name}={}", path.display()));
        Ok(self)
    }

    /// Gives a name the value of a constant expression, as `--set NAME=EXPR` does.
    pub fn set(&mut self, name: &str, expression: &str) -> Result<&mut Self, Error> {
        let value = self.read(&format!("--set {name}"), expression, Path::new(""), syntax::parse_expression)?;
        self.inputs.settings.retain(|(own, _)| own != name);
        self.provenance.set.retain(|setting| setting.split('=').next() != Some(name));
        self.inputs.settings.push((name.into(), value));
        self.provenance.set.push(format!("{name}={expression}"));
        Ok(self)
    }

    /// Seeds `rand`, `randn` and the methods that draw random numbers. The default is 0.
    pub fn seed(&mut self, seed: u64) -> &mut Self {
        self.inputs.seed = seed;
        self
    }

    /// Checks the model against its data, and prepares it for solving.
    pub fn compile(&self) -> Result<Problem, Error> {
        // The caller's thread may have less stack than the deepest model needs.
        let run = || compile::compile(&self.statements, &self.sources, &self.inputs);
        let compiled = stacker::maybe_grow(super::STACK_BYTES / 2, super::STACK_BYTES, run);
        Ok(Problem::new(self.clone(), compiled.map_err(|faults| self.error(faults))?))
    }

    pub(crate) fn empty() -> Self {
        Self {
            sources: Sources::default(),
            statements: Vec::new(),
            inputs: Inputs::default(),
            provenance: Provenance::default(),
        }
    }

    /// Keeps a text among the sources, so that diagnostics can point into it, and parses it.
    pub(crate) fn read<T>(&mut self, name: &str, text: &str, folder: &Path, parse: Parser<T>) -> Result<T, Error> {
        let file = self.sources.add(Source { name: name.into(), text: text.into(), folder: folder.into() });
        parse(file, text).map_err(|faults| self.error(faults))
    }

    pub(crate) fn read_file(&mut self, path: &Path) -> Result<Vec<ast::Statement>, Error> {
        let text = data::read_text(path).map_err(Error::from_data)?;
        self.read(&path.display().to_string(), &text, path.parent().unwrap_or(Path::new("")), syntax::parse)
    }

    pub(crate) fn error(&self, faults: Vec<Diagnostic>) -> Error {
        Error::located(faults, &self.sources)
    }

    /// The same model with all uncertain data at its set's centre.
    pub(crate) fn nominal(&self) -> Self {
        let mut model = self.clone();
        model.inputs.nominal = true;
        model
    }

    pub(crate) fn missing_names(&self) -> Vec<String> {
        compile::missing_names(&self.statements, &self.sources, &self.inputs)
    }

    /// The data files that have been read.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let given =
            self.provenance.data.iter().map(|data| split_name(data).map_or(data.as_str(), |(_, path)| path).into());
        let paths = given.chain(self.inputs.files.paths());
        // Options may follow a path.
        paths
            .flat_map(|path: PathBuf| [path.to_string_lossy().split('?').next().unwrap_or_default().into(), path])
            .collect()
    }

    /// A checksum of the numbers in all the data, whatever files they came from and in whatever order.
    pub(crate) fn checksum(&self) -> String {
        let read = self.inputs.files.arrays().into_iter();
        let arrays = read.chain(self.inputs.arrays.iter().map(|(_, array)| array.clone()));
        format!("{:08x}", arrays.map(|array| checksum(&array)).fold(0, u32::wrapping_add))
    }

    fn likely_name(&self) -> String {
        self.missing_names().into_iter().next().unwrap_or_else(|| "NAME".into())
    }

    fn insert(&mut self, name: String, array: data::Array) {
        self.inputs.arrays.retain(|(own, _)| *own != name);
        self.inputs.arrays.push((name, array));
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let statements: Vec<&str> = self.statements.iter().map(|statement| self.sources.text(statement.span)).collect();
        f.debug_struct("Model").field("statements", &statements).finish_non_exhaustive()
    }
}

fn checksum(array: &data::Array) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    match &array.storage {
        Storage::Dense(values) => hasher.update(bytemuck::cast_slice(values)),
        Storage::Sparse(matrix) => {
            let mut words = Vec::new();
            for row in 0..matrix.rows() {
                words.clear();
                words.extend(matrix.entries(row).flat_map(|(column, value)| [row as f64, column as f64, value]));
                hasher.update(bytemuck::cast_slice(&words));
            }
        }
    }
    hasher.finalize()
}

/// The name that a statement declares; for a family `d_i`, `d`.
pub(crate) fn declared_name(statement: &ast::Statement) -> Option<&str> {
    use ast::StatementKind::{Adapt, Data, Let, Objective, Param, Row, Uncertain, Var};
    match &statement.kind {
        Param { name, .. } | Let { name, .. } => Some(&name.text),
        Var(declaration) | Uncertain(declaration) => {
            let is_index = |word: &str| declaration.over.iter().any(|over| over.index.text == word);
            let mut name = declaration.name.text.as_str();
            while let Some((stem, _)) = name.rsplit_once('_').filter(|(_, last)| is_index(last)) {
                name = stem;
            }
            Some(name)
        }
        Row { name, .. } => name.as_ref().map(|name| name.text.as_str()),
        Data { .. } | Objective { .. } | Adapt { .. } => None,
    }
}

/// The two sides of `NAME=REST`, if the text starts with a name.
pub(crate) fn split_name(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_once('=')?;
    let name = name.trim();
    (name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then_some((name, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_name_is_split_off() {
        assert_eq!(split_name("μ = a=b"), Some(("μ", " a=b")));
        assert_eq!(["./a=b.csv", "f.csv?missing=drop", "=1", "1=1", "x"].map(split_name), [None; 5]);
    }
}
