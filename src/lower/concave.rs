//! Worst cases of what is concave in the uncertain data.

use super::emit::Emitter;
use super::witness::{Entries, Frame, Piece, Witness};
use super::worst::{Accepted, Lowerer};
use crate::atoms;
use crate::check::slopes;
use crate::model::Fallible;
use crate::model::value::Poly;
use crate::program::Form;
use crate::sets;

impl Lowerer<'_> {
    /// The worst case of `linear − Σ coefficient · penalty`, whose penalties become a program of their own over `u`.
    pub(super) fn concave(&mut self, linear: &Poly, penalties: &[(Poly, Poly)], touched: &[u32]) -> Fallible<Form> {
        self.note(Accepted::Concave);
        let shadows = self.space.by_region(touched, |&entry| entry).map(|(region, touched)| region.shadow(touched));
        let (sets, entries): (Vec<_>, Vec<_>) = shadows.unzip();
        let (set, entries) = (sets::product(sets), entries.concat());
        let place = |entry: u32| entries.partition_point(|&other| other < entry);
        let (mut inner, (lower, upper)) = (Emitter::new(), set.range());
        inner.builder.bounded_variables(&lower, &upper);
        let (mut args, mut forms) = (vec![Form::default(); entries.len()], Vec::new());
        slopes(&linear.items).for_each(|(entry, slope)| args[place(entry)] = self.emitter.form(&slope));
        for (coefficient, penalty) in penalties {
            let form = inner.form(&penalty.substituted(&|entry| Some(Poly::decision(place(entry)))));
            let form = inner.finished(form)?;
            forms.push(inner.builder.form(&form));
            args.push(self.emitter.form(coefficient));
        }
        let (output, source) = self.emitter.node(&atoms::concave(set, inner.builder.finish(), forms), &mut args);
        self.witnesses.push(Witness(Piece::Noise(source, Frame::Direct(1.0), Entries::new(entries))));
        Ok(output)
    }
}
