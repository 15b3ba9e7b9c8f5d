//! A smaller program in which most worst cases are held at one scenario, and so become part of their rows.

use super::{Form, Program, ProgramBuilder, Run};
use crate::atoms::Quadratic;
use std::any::Any;

const NOWHERE: u32 = u32::MAX;

struct Folder<'a> {
    whole: &'a Program,
    duals: &'a [f64],
    /// Each live node's new index.
    new_nodes: Vec<u32>,
    /// Where each decision stands among the entries of the form in hand.
    places: Vec<u32>,
    zeros: Vec<f64>,
    form: Form,
}

impl Program {
    /// Whether no node is nested and every dual is a slope, as [`Self::fold`] needs.
    pub fn can_fold(&self) -> bool {
        self.nodes.iter().all(|node| !node.nested && node.duals.len() == node.args.len())
            && self.atoms.iter().all(|atom| !(&**atom as &dyn Any).is::<Quadratic>())
    }

    /// Keeps the given rows and the `live` nodes, and replaces the other nodes by their payoffs at `duals`.
    pub fn fold(&self, rows: &[u32], live: &[u32], duals: &[f64]) -> Program {
        let (new_nodes, places) = (vec![NOWHERE; self.nodes.len()], vec![NOWHERE; self.variables()]);
        let mut folder = Folder { whole: self, duals, new_nodes, places, zeros: Vec::new(), form: Form::default() };
        let mut builder = ProgramBuilder::over(self.domain.clone());
        for &index in live {
            let node = &self.nodes[index as usize];
            let args = node.args.clone().map(|form| folder.form(form).clone());
            folder.new_nodes[index as usize] = builder.node(&self.atoms[node.atom as usize], args);
        }
        for row in rows.iter().map(|&row| self.rows[row as usize]) {
            builder.row(folder.form(row.form), row.equality);
        }
        if let Some(objective) = self.objective {
            builder.minimize(folder.form(objective));
        }
        let program = builder.finish();
        program.inherit_units(self.units().variables.clone());
        program
    }
}

impl Folder<'_> {
    fn form(&mut self, form: usize) -> &Form {
        let whole = self.whole;
        self.form.entries.drain(..).for_each(|(j, _)| self.places[j as usize] = NOWHERE);
        self.form.runs.clear();
        self.form.links.clear();
        self.form.constant = 0.0;
        self.add(form, 1.0);
        for (index, weight) in whole.links.entries(form) {
            if self.new_nodes[index] != NOWHERE {
                self.form.links.push((self.new_nodes[index], weight));
                continue;
            }
            let node = &whole.nodes[index];
            let dual = &self.duals[node.duals.clone()];
            self.zeros.resize(dual.len(), 0.0);
            self.form.constant += weight * whole.atom(node).payoff(dual, &self.zeros);
            node.args
                .clone()
                .zip(dual)
                .filter(|(_, slope)| **slope != 0.0)
                .for_each(|(arg, slope)| self.add(arg, weight * slope));
        }
        &self.form
    }

    fn add(&mut self, form: usize, weight: f64) {
        let operator = &self.whole.operator;
        self.form.constant += weight * operator.constants[form];
        self.form.runs.extend(operator.runs(form).iter().map(|run| Run { scale: weight * run.scale, ..run.clone() }));
        for (j, value) in operator.sparse.entries(form) {
            if self.places[j] == NOWHERE {
                self.places[j] = self.form.entries.len() as u32;
                self.form.entries.push((j as u32, 0.0));
            }
            self.form.entries[self.places[j] as usize].1 += weight * value;
        }
    }
}
