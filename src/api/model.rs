//! A model's text and its data.

use super::{Array, Error, Problem, Provenance, Solution};
use crate::compiler::syntax::{self, ast::Statement, ast::StatementKind};
use crate::compiler::{self, Inputs};
use crate::data::{self, Contents};
use crate::support::diagnostic::{Diagnostic, Source, Sources, Warning, Warnings};
use rustc_hash::FxHashSet;
use std::fmt;
use std::path::Path;

type Parser<T> = fn(u32, &str) -> Result<T, Vec<Diagnostic>>;

/// A parsed model, and the data bound to it so far.
///
/// A value given by [`set`](Self::set) comes before one that is bound or loaded, and that before the model's own
/// `data` files and defaults. Clones share their arrays and the files already read.
#[derive(Clone)]
pub struct Model {
    pub(crate) sources: Sources,
    pub(crate) statements: Vec<Statement>,
    pub(crate) inputs: Inputs,
    pub(crate) provenance: Provenance,
}

impl Model {
    /// Parses a model. Its paths are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut model = Self::empty();
        model.statements = model.read_statements("<model>", text)?;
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
        self.insert(vec![(name.into(), array.into_data())]);
        Ok(self)
    }

    /// Binds every name in a data file, as `--data FILE` does.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let path = path.as_ref();
        let Contents::Named(arrays) = data::read(path, &[]).map_err(Error::from_data)? else {
            let name = self.missing_names().into_iter().next().unwrap_or_else(|| "NAME".into());
            return Err(Error::new(format!("`{}` holds one array and gives it no name", path.display()))
                .hint(format!("name it, as in `--data {name}={}`", path.display())));
        };
        self.insert(arrays);
        self.provenance.data.push(path.display().to_string());
        Ok(self)
    }

    /// Binds a name to the array in a data file, as `--data NAME=FILE` does.
    pub fn load_as(&mut self, name: &str, path: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let path = path.as_ref();
        let mut contents = data::read(path, &[]).map_err(Error::from_data)?;
        let has_name = matches!(&contents, Contents::Named(arrays) if arrays.iter().any(|(own, _)| own == name));
        if contents.is_also_table() && !has_name {
            contents = data::read(path, &[data::whole_table()]).map_err(Error::from_data)?;
        }
        let array = match contents {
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
        self.insert(vec![(name.into(), array)]);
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
        let run = || compiler::compile(&self.statements, &self.sources, &self.inputs);
        let compiled = stacker::maybe_grow(super::STACK_BYTES / 2, super::STACK_BYTES, run);
        Ok(Problem::new(self.clone(), compiled.map_err(|errors| self.error(errors))?))
    }

    pub(crate) fn empty() -> Self {
        let (sources, statements, inputs, provenance) = Default::default();
        Self { sources, statements, inputs, provenance }
    }

    /// The text that [`open`](Self::open) or [`parse`](Self::parse) read.
    pub(crate) fn source(&self) -> &Source {
        self.sources.get(0)
    }

    /// Keeps a text among the sources, so that diagnostics can point into it, and parses it.
    fn read<T>(&mut self, name: &str, text: &str, folder: &Path, parse: Parser<T>) -> Result<T, Error> {
        let file = self.sources.add(Source { name: name.into(), text: text.into(), folder: folder.into() });
        parse(file, text).map_err(|errors| self.error(errors))
    }

    pub(crate) fn read_statements(&mut self, name: &str, text: &str) -> Result<Vec<Statement>, Error> {
        self.read(name, text, Path::new(""), syntax::parse)
    }

    /// Reads a data file through the model's cache, without binding its names.
    pub(crate) fn read_data(&self, path: &Path) -> Result<Contents, Error> {
        self.inputs.files.read(path, &[]).map_err(Error::from_data)
    }

    /// Reads all the names of a data file as one table.
    pub(crate) fn read_table(&self, path: &Path) -> Result<Contents, Error> {
        self.inputs.files.read(path, &[data::whole_table()]).map_err(Error::from_data)
    }

    /// The value of an expression in this model's `problem`, at a solution if that has the problem's decisions.
    pub(crate) fn evaluate(
        &mut self,
        name: &str,
        text: &str,
        problem: &Problem,
        at: Option<&Solution>,
    ) -> Result<data::Array, Error> {
        let expression = self.read(name, text, Path::new(""), syntax::parse_expression)?;
        let x = at.and_then(|solution| solution.point_in(problem));
        problem.compiled().evaluate(&expression, &self.sources, x.as_deref(), None).map_err(|errors| self.error(errors))
    }

    pub(crate) fn read_file(&mut self, path: &Path) -> Result<Vec<Statement>, Error> {
        let text = data::read_text(path).map_err(Error::from_data)?;
        self.read(&path.display().to_string(), &text, path.parent().unwrap_or(Path::new("")), syntax::parse)
    }

    pub(super) fn error(&self, errors: Vec<Diagnostic>) -> Error {
        Error::located(errors, &self.sources)
    }

    /// The same model with all uncertain data at its set's centre.
    pub(crate) fn nominal(&self) -> Self {
        let mut model = self.clone();
        model.inputs.nominal = true;
        model
    }

    /// The same model with another value for a constant, even for one that is defined by `let`.
    pub(crate) fn with_value(&self, name: &str, value: f64) -> Result<Self, Error> {
        let mut model = self.clone();
        for statement in &mut model.statements {
            if let StatementKind::Let { name: own, .. } = &statement.kind
                && own.text == name
            {
                statement.kind = StatementKind::Param { name: own.clone(), shape: None, default: None };
            }
        }
        model.set(name, &format!("{value:?}"))?;
        Ok(model)
    }

    pub(crate) fn missing_names(&self) -> Vec<String> {
        compiler::missing_names(&self.statements, &self.sources, &self.inputs)
    }

    /// What the readers of the data, and each compilation so far, had to guess at.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        [self.data_warnings(), self.inputs.warnings.list()].concat()
    }

    pub(super) fn data_warnings(&self) -> Vec<Warning> {
        let (read, warnings) = (self.inputs.files.arrays(), Warnings::default());
        let arrays = self.inputs.arrays.iter().map(|(_, array)| array).chain(&read);
        arrays.flat_map(|array| &array.warnings).for_each(|own| _ = warnings.add(&Warning::plain(own.clone().into())));
        warnings.list()
    }

    fn insert(&mut self, arrays: Vec<(String, data::Array)>) {
        let names: FxHashSet<&String> = arrays.iter().map(|(name, _)| name).collect();
        self.inputs.arrays.retain(|(own, _)| !names.contains(own));
        self.inputs.arrays.extend(arrays);
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let statements: Vec<&str> = self.statements.iter().map(|statement| self.sources.text(statement.span)).collect();
        f.debug_struct("Model").field("statements", &statements).finish_non_exhaustive()
    }
}
