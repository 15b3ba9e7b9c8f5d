//! `:worst`.

use super::{Argument, Command};
use crate::api::Error;
use crate::api::{Array, Solution, parts};
use crate::compile::{Scenario, Target};
use crate::repl::Session;
use crate::report::Document;
use crate::report::answer::{SCREENFUL, Scales, objective_text, row_table};
use crate::report::number::{grouped, number};
use crate::report::values::{cleaned, entry_name, heaviest, show_array};
use crate::report::{Table, pictures};

pub(super) const COMMAND: Command = Command {
    name: "worst",
    usage: "[NAME]",
    summary: "show the worst cases at the last solution",
    details: "NAME is a row, uncertain data, or `objective`.",
    argument: Argument::Name,
    run,
};

const MOST: usize = 2 * SCREENFUL;

fn run(session: &mut Session, name: &str) -> Result<Document, Error> {
    let solution = session.solution()?;
    let uncertain = solution.problem.compiled().uncertain();
    let mut document = Document::default();
    let rows =
        solution.constraints().filter(|row| if name.is_empty() { row.info.robust } else { row.name() == Some(name) });
    let rows: Vec<usize> = rows.map(|row| row.row).collect();
    if let Some(value) = solution.objective().filter(|_| ["", "objective"].contains(&name)) {
        document.heading(format!("The objective is {} at its worst", objective_text(value)));
        show_scenario(&mut document, solution, &solution.worst_scenario(Target::Objective));
    }
    if !rows.is_empty() {
        show_rows(&mut document, solution, &rows);
    } else if uncertain.iter().any(|declared| declared.name == name) {
        show_cases(&mut document, solution, name);
    }
    match (document.blocks.is_empty(), name) {
        (false, _) => Ok(document),
        (true, "" | "objective") => Ok(Document::saying("There is no worst case to show.")),
        (true, _) => {
            let rows = solution.constraints().filter_map(|row| row.name());
            let mut known: Vec<&str> = rows.chain(uncertain.iter().map(|declared| declared.name.as_str())).collect();
            known.dedup();
            Err(Error::unknown("row or uncertain data", name, known))
        }
    }
}

/// Each entry of the data beside its centre.
fn show_scenario(document: &mut Document, solution: &Solution, scenario: &Scenario) {
    let center = solution.problem.center();
    if scenario.is_empty() {
        document.note("It does not depend on the uncertain data.");
    }
    for part in parts(solution.problem.compiled().uncertain(), scenario) {
        let array = cleaned(&Array::of(part.declared, part.filled(|entry| center[entry])));
        let (values, center) = (array.values(), &center[part.declared.entries.clone()]);
        let mut table = Table::default().words([""]).numbers(["worst case", "centre"]);
        for at in heaviest(part.positions().map(|(at, value)| (at, (value - center[at]).abs())), MOST) {
            table.push([entry_name(part.declared, at), number(values[at]), number(center[at])]);
        }
        document.table(table);
        if part.entries.len() > MOST {
            document.note(format!("These are the {MOST} of {} entries that move most.", grouped(part.entries.len())));
        }
    }
}

fn show_rows(document: &mut Document, solution: &Solution, rows: &[usize]) {
    let scales = Scales::new(solution);
    let row = |row: usize| crate::api::Constraint::new(solution, row);
    document.heading(if rows.len() > MOST {
        format!("The {MOST} tightest of {} rows", grouped(rows.len()))
    } else {
        "Rows".into()
    });
    document.table(row_table(&scales, &heaviest(rows.iter().map(|&at| (at, scales.excess(&row(at)))), MOST), true));
    if let [only] = *rows {
        show_scenario(document, solution, &row(only).scenario());
    }
}

fn show_cases(document: &mut Document, solution: &Solution, name: &str) {
    let cases = pictures::worst_cases(solution, name);
    for (target, array) in cases.iter().take(SCREENFUL) {
        let title = if let Target::Row(row) = target { solution.problem.row_title(*row) } else { "objective".into() };
        show_array(document, &title, &cleaned(array), SCREENFUL);
    }
    if cases.is_empty() {
        document.text(format!("Neither the objective nor a binding row depends on `{name}`."));
    }
}
