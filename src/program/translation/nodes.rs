//! Writes each node in the shortest way that its place in the program allows.

use super::template::Template;
use super::{Goal, NodeEncoding, Translation};
use crate::program::ConstantKind;
use crate::program::atoms::{self, AtomKind};
use crate::program::conic::{Affine, Cone, ConicModel, NoConicForm};
use crate::program::sets::Kind;
use crate::settings::program::MAX_REPEATED_TERMS;
use std::rc::Rc;

impl Translation<'_> {
    /// Writes the nodes that the rows and the `wanted` expressions read. With `compact`, long expressions share their
    /// terms, squares their cones and magnitudes their variables.
    pub(super) fn write_nodes(
        &mut self,
        wanted: &[usize],
        compact: bool,
        model: &mut ConicModel,
    ) -> Result<(), NoConicForm> {
        let program = self.program;
        let mut costs = vec![0.0; program.nodes.len()];
        if let (Goal::Objective, Some(objective)) = (self.plan.goal, program.objective) {
            program.links.add_row_to(objective, 1.0, &mut costs);
        }
        let constant_kinds = self.plan.constant_kinds;
        let rows =
            program.rows.iter().enumerate().filter(|(row, _)| constant_kinds.get(*row) != Some(&ConstantKind::Huge));
        let tops = rows.map(|(_, row)| row.expr).chain(wanted.iter().copied());
        let (chosen, mut written) = (&self.plan.chosen, Default::default());
        let readers = program.count_readers(tops.clone(), chosen);
        if compact {
            let used = (0..readers.len()).filter(|&index| readers[index] > 0);
            let exprs = Vec::from_iter(used.flat_map(|index| program.arguments(index, chosen)).chain(tops));
            let is_cost = |expr: usize| matches!(self.plan.goal, Goal::Objective) && Some(expr) == program.objective;
            let others = Vec::from_iter(exprs.iter().copied().filter(|&expr| !is_cost(expr)));
            self.write_differences(exprs.into_iter(), model);
            written = self.write_sums_of_squares(others.into_iter(), &readers, model);
        }
        for (index, readers) in readers.into_iter().enumerate() {
            let (encoding, output) = match (written.remove(&index), readers) {
                (Some(square), _) => square,
                (_, 0) => (NodeEncoding::Unused, Affine::default()),
                (_, 1) => self.write_node(index, costs[index], compact, model)?,
                _ => self.write_node(index, 0.0, compact, model)?,
            };
            self.encodings.push(encoding);
            self.outputs.push(named_if_long(output.merged(), readers, model));
        }
        Ok(())
    }

    pub(super) fn frozen(&self, index: usize) -> &[Vec<f64>] {
        self.plan.frozen.get(index).map_or(&[], Vec::as_slice)
    }

    /// `cost` is the node's weight in the objective, if nothing else reads it.
    fn write_node(
        &mut self,
        index: usize,
        cost: f64,
        compact: bool,
        model: &mut ConicModel,
    ) -> Result<(NodeEncoding, Affine), NoConicForm> {
        let exprs = self.program.arguments(index, &self.plan.chosen);
        let args: Vec<Affine> = exprs.into_iter().map(|expr| self.expr(expr)).collect();
        if let Some((dual, output)) = self.linear(index, &args) {
            return Ok((NodeEncoding::Linear(dual), output));
        }
        if compact && let Some(written) = self.write_magnitudes(index, &args, model) {
            return Ok(written);
        }
        if let [arg @ Affine { terms, constant: 0.0 }] = &args[..]
            && let (&[(variable, value)], true) = (&terms[..], cost > 0.0 && self.program.is_square(index))
        {
            model.squares.push((variable, cost * value * value));
            return Ok((NodeEncoding::InObjective(arg.clone()), Affine::default()));
        }
        let templates = self.templates_for(index, args.len(), cost > 0.0)?;
        let mut uses = vec![0; args.len()];
        let mixing_rows: usize = templates.iter().map(|template| template.count_uses(&mut uses)).sum();
        // Dense arguments merge where a row mixes them, so a few such rows are shorter than a row for each name.
        let is_dense = |arg: &Affine| 2 * arg.terms.len() >= self.program.variables();
        if mixing_rows <= args.len() && args.iter().all(is_dense) {
            uses.fill(1);
        }
        let args: Vec<Affine> = args.into_iter().zip(uses).map(|(arg, uses)| named_if_long(arg, uses, model)).collect();
        let top = if templates[0].has_top() { model.variable() } else { Affine::default() };
        let (mut copies, mut output) = (Vec::new(), Affine::default());
        for template in templates {
            let first_row = model.rows.len();
            output = template.copy(&args, &top, cost, model);
            copies.push((template, first_row));
        }
        Ok((NodeEncoding::Copied(copies), output))
    }

    fn templates_for(&mut self, index: usize, arity: usize, squares: bool) -> Result<Vec<Rc<Template>>, NoConicForm> {
        let node = &self.program.nodes[index];
        let atom = self.program.atom(node);
        if let (Some(adversary), frozen @ [_, ..]) = (atom.adversary(), self.frozen(index)) {
            let freeze = |dual: &Vec<f64>| {
                let template = Template::new(arity, |args, top, model| {
                    adversary.frozen_epigraph(dual, args, top, model);
                    Ok(())
                })?;
                Ok(Rc::new(if frozen.len() == 1 { template.shortened(squares) } else { template }))
            };
            return frozen.iter().map(freeze).collect();
        }
        if arity < atom.arity() {
            let template = Template::new(arity, |args, top, model| atoms::max(arity).epigraph(args, top, model))?;
            return Ok(vec![Rc::new(template)]);
        }
        if let Some(known) = self.templates.get(&(node.atom, squares)) {
            return Ok(vec![known.clone()]);
        }
        let template = Template::new(arity, |args, top, model| atom.epigraph(args, top, model))?;
        let template = Rc::new(template.shortened(squares));
        self.templates.insert((node.atom, squares), template.clone());
        Ok(vec![template])
    }

    /// The dual and the output of a node whose arguments are constant, or whose kinks lie outside the domain.
    fn linear(&self, index: usize, args: &[Affine]) -> Option<(Vec<f64>, Affine)> {
        let node = &self.program.nodes[index];
        let atom = self.program.atom(node);
        if args.len() < atom.arity() || !self.frozen(index).is_empty() {
            return None;
        }
        let mut dual = vec![0.0; atom.dual_len()];
        if args.iter().all(|arg| arg.terms.is_empty()) {
            let value = atom.exact(&args.iter().map(|arg| arg.constant).collect::<Vec<_>>(), &mut dual);
            return Some((dual, Affine::constant(value)));
        }
        let has_kinks_only_at_zeros = match atom.kind() {
            AtomKind::Abs | AtomKind::Pos | AtomKind::Norm { p: 1.0, .. } => true,
            AtomKind::Support => matches!(atom.adversary()?.noise_set().kind(), Kind::Box { .. }),
            _ => false,
        };
        if node.nested || !has_kinks_only_at_zeros {
            return None;
        }
        atom.exact(&node.args.clone().map(|expr| self.sign(expr)).collect::<Option<Vec<f64>>>()?, &mut dual);
        let output = dual.iter().zip(args).fold(Affine::default(), |sum, (&entry, arg)| sum.plus(entry, arg));
        Some((dual, output))
    }

    /// The sign that an expression with no links has all over the domain.
    pub(super) fn sign(&self, expr: usize) -> Option<f64> {
        let (operator, domain) = (&self.program.operator, &self.program.domain);
        [1.0, -1.0].into_iter().find(|sign| {
            let terms = operator.entries(expr).filter(|entry| entry.1 != 0.0).map(|(j, weight)| (j, sign * weight));
            let least = terms.map(|(j, weight)| weight * domain.bound_toward(j, -weight));
            sign * operator.constants[expr] + least.sum::<f64>() >= 0.0
        })
    }
}

/// Gives an expression a variable of its own when that is shorter than writing it out at each use.
fn named_if_long(expression: Affine, uses: usize, model: &mut ConicModel) -> Affine {
    if uses.saturating_sub(1) * expression.terms.len().saturating_sub(1) <= MAX_REPEATED_TERMS {
        return expression;
    }
    let name = model.variable();
    model.constrain(Cone::Zero, [expression.plus(-1.0, &name)]);
    name
}
