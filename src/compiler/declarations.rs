//! Lays out `x` and `u`: each declaration's final set, and what its name stands for in the rows.

use super::{Fallible, located, lower, rules};
use crate::compiler::algebra::{Constant, Poly, Tensor, Value};
use crate::compiler::expand::Interpreter;
use crate::compiler::ir::{Declaration, Lowering, Membership, Model, set_error};
use crate::compiler::lower::{Condition, DecisionDomain};
use crate::compiler::space::{Geometry, Region, RuleTerm, Space};
use crate::compiler::syntax::ast::Relation;
use crate::data::Labels;
use crate::program::sets::{self, SetRef};
use crate::support::diagnostic::Diagnostic;
use std::ops::Range;
use std::sync::Arc;

/// A `var` or an `uncertain`. Its entries are a run of the vector `x` of all decisions, or `u` of all uncertain data.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    /// For a family `d_i`, `d`.
    pub name: String,
    /// A family's members lie along the first axes; one with uneven members is a flat vector.
    pub shape: Vec<usize>,
    /// One an axis.
    pub labels: Vec<Option<Labels>>,
    pub entries: Range<usize>,
    pub family: bool,
    /// One, unless this is a family.
    pub members: Vec<Member>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub entries: Range<usize>,
    /// For a decision, the part of its set that the program's domain holds.
    pub set: SetRef,
}

#[derive(Default)]
pub(super) struct Layout {
    pub decisions: Vec<Declared>,
    pub uncertain: Vec<Declared>,
    pub space: Space,
    /// For each decision, one a member.
    pub domains: Vec<Vec<DecisionDomain>>,
    pub nominal: bool,
    lowering: Lowering,
}

impl Layout {
    /// Nothing if a declaration has an error.
    pub fn new(model: &Model, nominal: bool, errors: &mut Vec<Diagnostic>) -> Option<Self> {
        let mut layout = Self { nominal, lowering: model.lowering, ..Self::default() };
        let symbols = model.declarations.iter().map(Declaration::symbols).collect::<Fallible<_>>();
        let mut interpreter = Interpreter::new(symbols.map_err(|error| errors.push(error)).ok()?);
        let known = errors.len();
        for declaration in &model.declarations {
            let add = if declaration.uncertain { Self::add_uncertain } else { Self::add_decision };
            errors.extend(add(&mut layout, declaration, &mut interpreter).err().map(|f| located(f, declaration.span)));
        }
        if errors.len() > known {
            return None;
        }
        layout.space.rule_terms = rules::terms(model, &layout.space, &mut interpreter, errors);
        let limit = if nominal { 0.0 } else { f64::INFINITY };
        let total = layout.space.lower.len() + layout.space.rule_terms.len();
        layout.space.lower.resize(total, 0.0 - limit);
        layout.space.upper.resize(total, limit);
        Some(layout)
    }

    fn add_uncertain(&mut self, declaration: &Declaration, interpreter: &mut Interpreter) -> Fallible<()> {
        let (mut last, mut sets) = (None::<(&Membership, Arc<Geometry>)>, Vec::new());
        for member in &declaration.members {
            let same = |last: &Membership| Arc::ptr_eq(&last.sets, &member.sets) && !declaration.indexed_conditions;
            let geometry = match last {
                Some((last, geometry)) if same(last) => geometry,
                _ => Arc::new(geometry(declaration, member, self.lowering, interpreter)?),
            };
            let entries = member.entries.start as u32..member.entries.end as u32;
            self.space.regions.push(Region { entries, declaration: self.uncertain.len(), geometry: geometry.clone() });
            sets.push(geometry.set.clone());
            last = Some((member, geometry));
        }
        self.space.declarations.push((declaration.name.clone(), declaration.span));
        self.uncertain.push(Declared::new(declaration, sets));
        Ok(())
    }

    fn add_decision(&mut self, declaration: &Declaration, interpreter: &mut Interpreter) -> Fallible<()> {
        let (name, span, mut domains) = (&declaration.name, declaration.span, Vec::new());
        for member in &declaration.members {
            require_convex(member, "a decision")?;
            let own = conditions(declaration, member, symbols(member, member.entries.start)?, interpreter)?;
            let mut domain = DecisionDomain::new(&member.sets, member.entries.start, &own)
                .map_err(|error| set_error(name, span, error))?;
            if !declaration.coupled_conditions && domain.may_be_simple(&own) {
                let alone = conditions(declaration, member, symbols(member, 0)?, interpreter)?;
                domain.adopt(lower::set_where(&member.sets, alone, name, span)?);
            }
            self.space.lower.extend(&domain.lower);
            self.space.upper.extend(&domain.upper);
            domains.push(domain);
        }
        self.decisions.push(Declared::new(declaration, domains.iter().map(|c| c.simple_set.clone()).collect()));
        self.domains.push(domains);
        Ok(())
    }

    /// What a declared name stands for in the rows: its symbols, its rules, or the one value that it can take.
    pub fn leaf(&self, declaration: &Declaration) -> Fallible<Value> {
        let (symbols, entries) = (declaration.symbols()?, declaration.entries.clone());
        if !declaration.uncertain {
            let sum = |terms: &[RuleTerm]| self.space.rule_sum(terms);
            return if self.nominal { Ok(symbols) } else { rules::applied(&self.space, symbols, &entries, sum) };
        }
        let labels = symbols.labels().clone();
        let region = |entry: usize| self.space.region(entry as u32);
        let is_fixed = |entry: usize| matches!(region(entry).interval(entry as u32), (lower, upper) if lower == upper);
        let members = declaration.members.iter().filter(|member| !member.entries.is_empty());
        let mut geometries = Vec::from_iter(members.map(|member| &region(member.entries.start).geometry));
        geometries.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let fixed =
            || geometries.iter().flat_map(|geometry| geometry.lower.iter().zip(&geometry.upper).map(|(a, b)| a == b));
        let pinned = if self.nominal { Region::center } else { Region::base };
        let center = |entry: usize| pinned(region(entry), entry as u32);
        let value = if self.nominal || fixed().all(|fixed| fixed) {
            Constant::dense(declaration.shape, Vec::from_iter(entries.map(center))).into()
        } else if fixed().any(|fixed| fixed) {
            let poly = |entry| if is_fixed(entry) { center(entry).into() } else { Poly::noise(entry) };
            Value::from_entries(declaration.shape, entries.map(poly).enumerate().collect())?
        } else {
            symbols
        };
        Ok(value.labelled(labels))
    }
}

impl Declared {
    fn new(declaration: &Declaration, sets: Vec<SetRef>) -> Self {
        let member = |(member, set): (&Membership, _)| Member { entries: member.entries.clone(), set };
        Self {
            name: declaration.name.clone(),
            shape: declaration.shape.to_vec(),
            labels: declaration.labels.clone(),
            entries: declaration.entries.clone(),
            family: declaration.family,
            members: declaration.members.iter().zip(sets).map(member).collect(),
        }
    }
}

/// Decisions from `first` on, in a member's shape.
fn symbols(member: &Membership, first: usize) -> Fallible<Value> {
    Value::from_tensor(Tensor::symbols(member.shape, false, first))
}

/// A declaration's conditions, one an entry, for a member that has the given value.
pub(super) fn conditions(
    declaration: &Declaration,
    member: &Membership,
    value: Value,
    interpreter: &mut Interpreter,
) -> Fallible<Vec<Condition>> {
    interpreter.locals = member.index.iter().map(|&index| Value::from(index as f64)).chain([value]).collect();
    let mut conditions = Vec::new();
    for comparison in &declaration.conditions {
        for (relation, difference, span) in interpreter.differences(comparison)? {
            let polys = difference.into_polys()?.into_iter();
            conditions.extend(polys.map(|poly| (poly.canonical(), relation == Relation::Equal, span)));
        }
    }
    Ok(conditions)
}

fn require_convex(member: &Membership, user: &str) -> Fallible<()> {
    let Some(set) = member.sets.iter().find(|set| !set.is_convex()) else { return Ok(()) };
    let hull = match set.name() {
        "points" => "`hull(S)`",
        "sphere" => "`ball(n, radius)`",
        _ => "`box(0, 1)` with `where sum(u) <= k`",
    };
    Err(Diagnostic::new(format!("`{}` is not convex, so it cannot serve for {user}", set.name()))
        .hint(format!("its convex hull is {hull}")))
}

fn geometry(
    declaration: &Declaration,
    member: &Membership,
    lowering: Lowering,
    interpreter: &mut Interpreter,
) -> Fallible<Geometry> {
    let (name, span) = (&declaration.name, declaration.span);
    let mut set = match (&member.sets[..], declaration.conditions.is_empty()) {
        ([only], true) => only.clone(),
        (sets, true) => {
            require_convex(member, "`&` or a bound")?;
            sets::intersect(sets.to_vec()).map_err(|error| set_error(name, span, error))?
        }
        (sets, false) => {
            require_convex(member, "`where`")?;
            lower::set_where(sets, conditions(declaration, member, symbols(member, 0)?, interpreter)?, name, span)?
        }
    };
    if lowering >= Lowering::NearBasePoints {
        set = sets::with_near_base_point(set).map_err(|error| set_error(name, span, error))?;
    }
    Geometry::new(set).ok_or_else(|| {
        Diagnostic::at(span, format!("the set of `{name}` is unbounded"))
            .hint("uncertain data needs a bounded set, or it has no worst case; give every entry finite limits")
    })
}
