//! Runs the objective and each row through the interpreter, the check and the lowering, one scalar row at a time.

use super::{Fallible, located, past_limit, rules};
use crate::compiler::algebra::{Poly, Shape, Value, axis_labels};
use crate::compiler::check::Role;
use crate::compiler::declarations::{Layout, conditions};
use crate::compiler::emit::DomainRow;
use crate::compiler::expand::Interpreter;
use crate::compiler::facts::Facts;
use crate::compiler::ir::{Declaration, Membership, Model, Objective, Rows};
use crate::compiler::lower::{DecisionDomain, Lowerer, ScenarioMap};
use crate::compiler::rows::{Label, Origin, RowGroup, RowTable};
use crate::compiler::syntax::ast::Relation;
use crate::program::Program;
use crate::support::cancellation::checkpoint;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;

struct Compiler<'a> {
    layout: &'a Layout,
    lowerer: Lowerer<'a>,
    table: RowTable,
    facts: Vec<Facts>,
}

/// Lowers every statement, and records the first error of each.
/// The flag says whether all that was checked was convex.
pub(super) fn lower(
    model: &Model,
    layout: &Layout,
    errors: &mut Vec<Diagnostic>,
) -> (Program, RowTable, Vec<Facts>, bool) {
    let mut compiler =
        Compiler { layout, lowerer: Lowerer::new(&layout.space), table: RowTable::default(), facts: Vec::new() };
    let builder = &mut compiler.lowerer.emitter.builder;
    layout.domains.iter().flatten().for_each(|domain| _ = builder.variables(&domain.simple_set));
    let declared = builder.program().variables();
    builder.bounded_variables(&layout.space.lower[declared..], &layout.space.upper[declared..]);
    match model.declarations.iter().map(|declaration| layout.leaf(declaration)).collect() {
        Ok(leaves) => compiler.run(model, &mut rules::interpreter(leaves, model, &layout.space, None), errors),
        Err(error) => errors.push(error),
    }
    compiler.facts.sort_by_key(|facts| (facts.span.file, facts.span.start));
    let is_convex = compiler.lowerer.is_convex;
    (compiler.lowerer.emitter.builder.finish(), compiler.table, compiler.facts, is_convex)
}

impl Compiler<'_> {
    fn run(&mut self, model: &Model, interpreter: &mut Interpreter, errors: &mut Vec<Diagnostic>) {
        let mut record = |result: Fallible<()>, span| errors.extend(result.err().map(|error| within(error, span)));
        for definition in &model.definitions {
            record(interpreter.value(definition).map(drop), definition.span);
        }
        if let Some(objective) = &model.objective {
            record(self.objective(objective, interpreter), objective.value.span);
        }
        for rows in &model.rows {
            record(self.written(rows, interpreter), rows.comparison.span);
        }
        let decisions = model.declarations.iter().enumerate().filter(|(_, declaration)| !declaration.uncertain);
        let decisions = Vec::from_iter(decisions.zip(&self.layout.domains));
        for &((leaf, declaration), domains) in &decisions {
            record(self.bounds(declaration, domains, &interpreter.leaves[leaf]), declaration.span);
        }
        for &((leaf, declaration), domains) in &decisions {
            let mut members = declaration.members.iter().zip(domains);
            let added = members.try_for_each(|member| self.membership(leaf, declaration, member, interpreter));
            record(added, declaration.span);
        }
        for DomainRow { argument, expr, span } in self.lowerer.domain_rows() {
            let group = self.hidden(span, Relation::AtLeast, argument.is_uncertain());
            record(self.lowerer.emitter.row(expr, false).and_then(|()| self.list(group, &[], None, Vec::new())), span);
        }
    }

    fn objective(&mut self, objective: &Objective, interpreter: &mut Interpreter) -> Fallible<()> {
        let start = self.lowerer.begin();
        let value = interpreter.value(&objective.value)?;
        if value.shape().size() != 1 {
            return Err(Diagnostic::new(format!("an objective must be a scalar, but this is {}", value.shape()))
                .hint("reduce it with `sum`, `max` or an inner product such as `c'x`"));
        }
        let (sign, role) = if objective.maximize { (-1.0, Role::Maximized) } else { (1.0, Role::Minimized) };
        let (expr, maps) = self.lowerer.convex(value.into_poly()?.scaled(sign), role)?;
        self.lowerer.emitter.builder.minimize(&expr);
        self.table.objective = maps;
        let facts = self.lowerer.facts(start, None, objective.span, 0..0);
        let in_decisions =
            if objective.maximize && facts.in_decisions == "convex" { "concave" } else { facts.in_decisions };
        let in_uncertain =
            if objective.maximize && facts.in_uncertain == "concave" { "convex" } else { facts.in_uncertain };
        self.facts.push(Facts { objective: true, in_decisions, in_uncertain, ..facts });
        Ok(())
    }

    fn written(&mut self, rows: &Rows, interpreter: &mut Interpreter) -> Fallible<()> {
        let start = self.lowerer.begin();
        let (first_row, relations) = (self.table.len(), &rows.comparison.relations);
        let (span, robust, origin) = (rows.span, rows.robust, Origin::Written);
        let groups = Vec::from_iter(relations.iter().enumerate().map(|(link, &relation)| {
            let (name, link) = (rows.name.clone(), (relations.len() > 1).then_some(link));
            self.table.group(RowGroup { name, span, relation, link, robust, origin })
        }));
        let (loop_labels, mut index) = (interpreter.loop_labels(&rows.over), Vec::new());
        let filtered = rows.over.iter().any(|source| !source.filters.is_empty());
        let mut instances = 0;
        interpreter.each(&rows.over, &mut |interpreter| {
            instances += 1;
            // A loop over fractions is numbered by its steps.
            let numbered = |value: f64| if value.fract() == 0.0 { value as i64 } else { instances };
            for ((_, difference, span), &group) in interpreter.differences(&rows.comparison)?.into_iter().zip(&groups) {
                let shape = difference.shape();
                let expected = if filtered { 0 } else { interpreter.steps().saturating_mul(shape.size()) };
                if expected.max(self.table.len().saturating_add(shape.size())) > limits::ROWS {
                    return Err(past_limit("this is too many rows", limits::ROWS, ""));
                }
                index.clear();
                index.extend(rows.over.iter().map(|source| numbered(interpreter.index_value(source))));
                let label = loop_labels.clone().and_then(|labels| Some((labels, usize::try_from(index[0] - 1).ok()?)));
                self.array(group, difference, &mut index, label).map_err(|error| located(error, span))?;
            }
            Ok(())
        })?;
        self.facts.push(self.lowerer.facts(start, rows.name.clone(), rows.span, first_row..self.table.len()));
        Ok(())
    }

    /// A row for each entry of a difference; `index` and `label` are those of the loops around it.
    fn array(&mut self, group: u32, difference: Value, index: &mut Vec<i64>, label: Label) -> Fallible<()> {
        let (shape, loops) = (difference.shape(), index.len());
        if shape.is_empty() {
            return self.row(group, difference.into_poly()?, index, label);
        }
        let labels = axis_labels(difference.labels(), 0).filter(|_| shape.len() == 1);
        let tensor = difference.into_tensor().compacted()?;
        tensor.check_size()?;
        for flat in 0..shape.size() {
            index.truncate(loops);
            index.extend(subscripts(&shape, flat));
            let label = labels.clone().map(|labels| (labels, flat)).or(label.clone());
            self.row(group, tensor.entry(flat)?, index, label)?;
        }
        Ok(())
    }

    /// Adds the row `poly ≤ 0`, or `poly = 0` if its group says so.
    fn row(&mut self, group: u32, poly: Poly, index: &[i64], label: Label) -> Fallible<()> {
        checkpoint();
        let RowGroup { relation, robust, origin, .. } = self.table.groups[group as usize];
        if !robust && poly.is_uncertain() {
            let message = "an adapted decision moves with its uncertain data, but a `constraint` must be certain";
            return Err(Diagnostic::new(message)
                .hint("write `robust` in place of `constraint`, so that the row holds for every value"));
        }
        let role = if origin == Origin::Hidden { Role::Condition } else { Role::Row };
        let maps = self.lowerer.row(poly, relation == Relation::Equal, role)?;
        self.list(group, index, label, maps)
    }

    /// Enters the row that was just added to the program in the table.
    fn list(&mut self, group: u32, index: &[i64], label: Label, maps: Vec<ScenarioMap>) -> Fallible<()> {
        self.table.push(group, index, label, maps, self.lowerer.emitter.builder.program().rows.len())
    }

    /// The bounds of a declaration's adapted entries, which must hold for every value of the data.
    fn bounds(&mut self, declaration: &Declaration, domains: &[DecisionDomain], value: &Value) -> Fallible<()> {
        let (space, first) = (&self.layout.space, declaration.entries.start);
        let members = declaration.members.iter().zip(domains).filter(|(_, domain)| domain.holds_bounds());
        let adapted =
            Vec::from_iter(members.flat_map(|(member, _)| space.rules(&member.entries)).map(|terms| terms[0].decision));
        let sides = [(Relation::AtLeast, -1.0, &space.lower), (Relation::AtMost, 1.0, &space.upper)];
        for (link, (relation, sign, limits)) in sides.into_iter().enumerate() {
            let (name, span, link) = (Some(declaration.name.clone()), declaration.span, Some(link));
            let group = self.table.group(RowGroup { name, span, relation, link, robust: true, origin: Origin::Bound });
            let labels = axis_labels(value.labels(), 0).filter(|_| declaration.shape.len() == 1);
            for &entry in adapted.iter().filter(|&&entry| limits[entry].is_finite()) {
                let excess = value.entry(entry - first)?.shifted(-limits[entry]);
                let index = Vec::from_iter(subscripts(&declaration.shape, entry - first));
                self.row(group, excess.scaled(sign), &index, labels.clone().map(|labels| (labels, entry - first)))?;
                self.table.bounds.push((entry, limits[entry]));
            }
        }
        Ok(())
    }

    /// The part of a decision's set and conditions that the program's domain does not hold.
    fn membership(
        &mut self,
        leaf: usize,
        declaration: &Declaration,
        (member, domain): (&Membership, &DecisionDomain),
        interpreter: &mut Interpreter,
    ) -> Fallible<()> {
        let moving = self.layout.space.rules(&member.entries).next().is_some();
        if !domain.needs_rows(moving) {
            return Ok(());
        }
        let entry = |entry: usize| interpreter.leaves[leaf].entry(entry - declaration.entries.start);
        let entries = member.entries.clone().map(entry).collect::<Fallible<Vec<_>>>()?;
        let mut rows = domain.rows(&entries, moving, declaration.span).ok_or_else(|| {
            let (name, set) = (&declaration.name, domain.simple_set.name());
            let hint = "an adapted decision may lie in a box, a simplex, a polytope, a ball or a budget, or meet `robust` rows";
            Diagnostic::new(format!("`{name}` cannot adapt within a `{set}`")).hint(hint)
        })?;
        let value = Value::from_entries(member.shape, entries.into_iter().enumerate().collect())?;
        let written = conditions(declaration, member, value, interpreter)?.into_iter().zip(&domain.absorbed);
        rows.extend(written.filter(|(_, absorbed)| !**absorbed).map(|(condition, _)| condition));
        for (poly, equality, span) in rows {
            let group =
                self.hidden(span, if equality { Relation::Equal } else { Relation::AtMost }, poly.is_uncertain());
            self.row(group, poly, &member.index, None).map_err(|error| located(error, span))?;
        }
        Ok(())
    }

    fn hidden(&mut self, span: Span, relation: Relation, robust: bool) -> u32 {
        self.table.group(RowGroup { name: None, span, relation, link: None, robust, origin: Origin::Hidden })
    }
}

fn subscripts(shape: &Shape, flat: usize) -> impl Iterator<Item = i64> + use<> {
    shape.subscripts(flat).into_iter().map(|subscript| subscript as i64 + 1)
}

/// Places an error in its statement, which it may have reached through a `let`.
fn within(error: Diagnostic, span: Span) -> Diagnostic {
    let inside =
        |(label, _): &(Span, String)| label.file == span.file && label.start < span.end && span.start < label.end;
    if error.labels.is_empty() || error.labels.iter().any(inside) {
        located(error, span)
    } else {
        error.label(span, "used here")
    }
}
