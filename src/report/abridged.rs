//! The results of runs that a limit ended before there was time for a whole one.

use super::answer::headline;
use super::json::Json;
use super::values::{cleaned, show_array};
use super::{Document, Export, Tone, result, sheet};
use crate::api::{Solution, Status};
use std::io::{self, Write};

/// A solution without the parts that take solves over its sets.
pub(crate) struct Abridged(pub Solution);

impl Export for Abridged {
    fn document(&self, most: usize) -> Document {
        let (mut document, compiled) = (headline(&self.0), self.0.problem.compiled());
        document.toned(Tone::Warning, "There was no time to show the rows, the rules and the worst cases.");
        let fixed = self.0.variables().enumerate().filter(|(position, _)| !compiled.is_adapted(*position));
        fixed.take(most).for_each(|(_, (name, array))| show_array(&mut document, name, &cleaned(&array), most));
        document
    }

    fn json_members(&self, json: &mut Json<'_>) {
        result::write_outcome(json, &self.0);
        result::write_decisions(json, &self.0, false);
        write_no_details(json);
        result::write_effort(json, &self.0);
        result::write_warnings(json, &self.0);
        result::write_inputs(json, &self.0);
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.write_csv(out)
    }

    fn status(&self) -> Status {
        self.0.status()
    }
}

/// A run that ended before any solve began.
pub(crate) struct Unstarted {
    pub status: Status,
    /// As in "the time limit was reached while compiling the model".
    pub reason: String,
}

impl Export for Unstarted {
    fn document(&self, _most: usize) -> Document {
        let mut document = Document::default();
        document.field("status", super::answer::status_cell(self.status));
        document.toned(Tone::Warning, super::reference::sentence(&self.reason));
        document
    }

    fn json_members(&self, json: &mut Json<'_>) {
        json.key("status").value(self.status.to_string());
        ["objective", "bound"].into_iter().for_each(|key| json.key(key).number(None));
        json.key("certified").value(false);
        json.key("max_violation").number(None);
        ["variables", "rules", "labels"].into_iter().for_each(|key| json.key(key).object(|_| {}));
        write_no_details(json);
        json.key("method").value(None::<&str>);
        json.key("iterations").value(0);
        json.key("seconds").number(0.0);
        json.key("version").value(env!("CARGO_PKG_VERSION"));
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        sheet::write(out, ["status"], std::iter::once(vec![sheet::Field::Text(self.status.to_string())]))
    }

    fn status(&self) -> Status {
        self.status
    }
}

fn write_no_details(json: &mut Json<'_>) {
    json.key("objective_worst_case").object(|_| {});
    json.key("constraints").array(&[0], &[0.0; 0]);
    json.key("certificate").object(|_| {});
    json.key("abridged").value(true);
}
