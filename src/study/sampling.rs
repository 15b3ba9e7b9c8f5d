//! Where a simulation's scenarios come from.

use crate::api::{Contents, DataArray, Declared, Error, Member, Problem, split_name};
use crate::support::counts::counted;
use crate::support::number::{brief, dimensions};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::path::Path;

pub(crate) enum Sampling {
    /// Members of each set, drawn as the set says.
    Set,
    /// Normal about each centre, with a standard deviation of this many times the set's half-width.
    Normal(f64),
    /// The user's own, for some of the uncertain data.
    Given(Vec<Scenarios>),
}

pub(crate) struct Scenarios {
    path: String,
    /// Which declaration these are for.
    position: usize,
    count: usize,
    values: Vec<f64>,
}

impl Sampling {
    /// Parses the spread of a normal distribution.
    pub fn spread(text: &str) -> Result<f64, &'static str> {
        let spread = text.parse().ok().filter(|spread| (0.0..f64::INFINITY).contains(spread));
        spread.ok_or("the spread is a number that is not negative")
    }

    /// Reads each `[NAME=]FILE`, which has a row for each scenario.
    pub fn from_files(problem: &Problem, files: &[impl AsRef<str>]) -> Result<Self, Error> {
        let uncertain = problem.uncertain();
        let names = || uncertain.iter().map(|declared| declared.name.as_str());
        let mut given: Vec<Scenarios> = Vec::new();
        for file in files.iter().map(AsRef::as_ref) {
            let (name, path) = split_name(file).map_or((None, file), |(name, path)| (Some(name), path.trim()));
            for (name, array) in read_arrays(problem, name, path)? {
                let position = names()
                    .position(|own| own == name)
                    .ok_or_else(|| Error::unknown("uncertain data", &name, names()))?;
                let (count, values) =
                    rows_for(&uncertain[position], &array).map_err(|error| Error::new(format!("`{path}` {error}")))?;
                given.push(Scenarios { path: path.into(), position, count, values });
            }
        }
        let odd = given.iter().find(|other| other.count != given[0].count);
        let Some(other) = odd else { return Ok(Self::Given(given)) };
        let has = |own: &Scenarios, count| format!("`{}` has {count} of `{}`", own.path, uncertain[own.position].name);
        let first = has(&given[0], counted(given[0].count, "scenario"));
        Err(Error::new(format!("{first}, but {}", has(other, other.count.to_string()))))
    }

    /// How many scenarios there are, if they are not drawn at random.
    pub fn available(&self) -> Option<usize> {
        if let Self::Given(given) = self { given.first().map(|scenarios| scenarios.count) } else { None }
    }

    /// All the uncertain data in one scenario, which depends only on the seed and on its own number.
    pub fn draw(&self, problem: &Problem, sample: usize) -> Vec<f64> {
        let uncertain = problem.uncertain();
        let mut rng = ChaCha8Rng::seed_from_u64(problem.model().inputs.seed);
        // Stream 0 is left to the model's own `rand`.
        rng.set_stream(sample as u64 + 1);
        let mut u = problem.center().to_vec();
        let members = uncertain.iter().flat_map(|declared| &declared.members);
        match self {
            Self::Set => {
                members.for_each(|member| u[member.entries.clone()].copy_from_slice(&member.set.sample(&mut rng)))
            }
            Self::Normal(spread) => {
                members.for_each(|member| add_noise(member, *spread, &mut rng, &mut u[member.entries.clone()]))
            }
            Self::Given(given) => {
                for Scenarios { position, values, .. } in given {
                    let entries = uncertain[*position].entries.clone();
                    u[entries.clone()].copy_from_slice(&values[sample * entries.len()..][..entries.len()]);
                }
            }
        }
        u
    }

    /// How each declaration is drawn.
    pub fn describe(&self, problem: &Problem) -> Vec<String> {
        let describe = |(position, declared): (usize, &Declared)| {
            let member = declared.members.first()?;
            let how = match (self, member.ellipsoid_factor()) {
                (Self::Set, _) => member.set.sampling().into(),
                (Self::Normal(spread), Some(_)) => {
                    format!("normal, with {} × the ellipsoid as one standard deviation", brief(*spread))
                }
                (Self::Normal(spread), _) => format!(
                    "normal about the centre, each entry on its own with a standard deviation of {} × half its range",
                    brief(*spread)
                ),
                (Self::Given(given), _) => match given.iter().rfind(|scenarios| scenarios.position == position) {
                    Some(scenarios) => format!("from the rows of `{}`", scenarios.path),
                    None => "at its centre".into(),
                },
            };
            Some(format!("`{}` {how}", declared.name))
        };
        problem.uncertain().iter().enumerate().filter_map(describe).collect()
    }
}

/// The arrays of one file, each with the name of the uncertain data that it is for.
fn read_arrays(problem: &Problem, name: Option<&str>, path: &str) -> Result<Vec<(String, DataArray)>, Error> {
    let names: Vec<&str> = problem.uncertain().iter().map(|declared| declared.name.as_str()).collect();
    let wanted = name.as_ref().map_or(&names[..], std::slice::from_ref);
    let mut contents = problem.model().read_data(Path::new(path))?;
    let is_wanted = |(own, _): &(String, DataArray)| wanted.contains(&own.as_str());
    if contents.is_also_table() && !matches!(&contents, Contents::Named(arrays) if arrays.iter().any(is_wanted)) {
        contents = problem.model().read_table(Path::new(path))?;
    }
    let arrays = match (contents, wanted) {
        (Contents::One(array), &[only]) => Ok(vec![(only.into(), array)]),
        (Contents::One(_), _) => Err(Error::new(format!("`{path}` does not say which uncertain data it is for"))
            .hint(format!("name it, as in `{}={path}`", names.first().unwrap_or(&"u")))),
        (Contents::Named(mut arrays), &[only]) if name.is_some() && arrays.len() == 1 => {
            Ok(vec![(only.into(), arrays.remove(0).1)])
        }
        (Contents::Named(mut arrays), _) => {
            arrays.retain(is_wanted);
            let none = || Error::new(format!("`{path}` has no array named after the uncertain data"));
            if arrays.is_empty() { Err(none()) } else { Ok(arrays) }
        }
    }?;
    arrays.iter().try_for_each(|(_, array): &(String, DataArray)| array.check_usable()).map_err(Error::from_data)?;
    Ok(arrays)
}

fn add_noise(member: &Member, spread: f64, rng: &mut ChaCha8Rng, u: &mut [f64]) {
    let mut noise = || spread * rng.sample::<f64, _>(StandardNormal);
    if let Some(factor) = member.ellipsoid_factor() {
        factor.column_iter().for_each(|column| crate::linalg::axpy(noise(), column.as_slice(), u));
    } else {
        let (lower, upper) = member.set.range();
        for (at, value) in u.iter_mut().enumerate() {
            *value += noise() * (upper[at] - lower[at]) / 2.0;
        }
    }
}

/// The number of scenarios in an array, and their values. Columns with the data's own labels may come in any order.
fn rows_for(declared: &Declared, array: &DataArray) -> Result<(usize, Vec<f64>), String> {
    let (name, size) = (&declared.name, declared.entries.len());
    let count = match &array.shape[..] {
        shape if shape == declared.shape => 1,
        [count, rest @ ..] if *rest == declared.shape || *rest == [size] || (rest.is_empty() && size == 1) => *count,
        shape => {
            let (shape, row) = (dimensions(shape), counted(size, "number"));
            return Err(format!("has shape {shape}, but `{name}` needs a row of {row} for each scenario"));
        }
    };
    if count == 0 || crate::support::limits::entries(&array.shape).is_none() {
        return Err(format!("has {}", if count == 0 { "no scenarios" } else { "too many numbers" }));
    }
    let values = array.to_values();
    let labels = declared.labels.first().and_then(Option::as_ref).filter(|_| declared.shape.len() == 1);
    let (own, theirs) = match (labels, array.axis_labels(array.shape.len().saturating_sub(1))) {
        (Some(own), Some(theirs)) if own != theirs && theirs.len() == size => (own, theirs),
        _ => return Ok((count, values.to_vec())),
    };
    let column = |label| theirs.iter().position(|other| other == label).ok_or(label);
    match own.iter().map(column).collect::<Result<Vec<_>, _>>() {
        Ok(columns) => Ok((count, values.chunks(size).flat_map(|row| columns.iter().map(|&at| row[at])).collect())),
        Err(_) if own.iter().all(|label| column(label).is_err()) => Ok((count, values.to_vec())),
        Err(label) => Err(format!("has some of the columns of `{name}`, but no `{label}`")),
    }
}
