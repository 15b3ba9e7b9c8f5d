//! `:help`.

use super::COMMANDS;
use super::{Argument, Command};
use crate::api::Error;
use crate::repl::Session;
use crate::report::Document;
use crate::report::reference::{self, sentence};
use crate::report::{Table, Tone};
use crate::solve::METHODS;

pub(super) const COMMAND: Command = Command {
    name: "help",
    usage: "[TOPIC]",
    summary: "explain a command, statement, set or function",
    details: "",
    argument: Argument::Word(|_| topics()),
    run,
};

const INDEXES: [&str; 4] = ["statements", "sets", "functions", "methods"];

fn topics() -> Vec<&'static str> {
    let language = reference::topics().map(|topic| topic.name);
    INDEXES.into_iter().chain(language).chain(METHODS.iter().map(|method| method.name)).chain(super::names()).collect()
}

fn run(_: &mut Session, topic: &str) -> Result<Document, Error> {
    let mut document = Document::default();
    match topic {
        "" => overview(&mut document),
        "statements" | "sets" => {
            let members = reference::topics().filter(|own| own.group == topic);
            members.for_each(|own| document.field(own.signature, own.summary));
        }
        "functions" => {
            for (group, members) in reference::groups().into_iter().filter(|(group, _)| !INDEXES.contains(group)) {
                document.field(group, members.iter().map(|own| own.name).collect::<Vec<_>>().join(" "));
            }
        }
        _ => {
            // `load` is both a function and a command, and a colon tells them apart.
            reference::topics().filter(|own| own.name == topic).for_each(|own| document.append(own.help()));
            for command in COMMANDS.iter().filter(|command| command.name == topic.trim_start_matches(':')) {
                document.heading(format!(":{} {}", command.name, command.usage));
                document.text(format!("{} {}", sentence(command.summary), command.details));
            }
            let methods = METHODS.iter().filter(|method| [method.name, "methods"].contains(&topic));
            methods.for_each(|method| document.field(method.name, method.summary));
            if ["auto", "methods"].contains(&topic) {
                document.field("auto", crate::api::AUTO_SUMMARY);
            }
        }
    }
    if document.blocks.is_empty() {
        Err(Error::unknown("topic", topic, topics()).hint("`:help` lists the topics"))
    } else {
        Ok(document)
    }
}

fn overview(document: &mut Document) {
    document.text("Type statements to build a model; declaring a name again replaces it. Type an expression to see its value, at the last solution if it holds decisions.");
    let mut table = Table::default().words(["", ""]);
    for command in COMMANDS {
        table.push([Tone::Strong.of(format!(":{} {}", command.name, command.usage)), command.summary.into()]);
    }
    document.table(table);
    document.note(format!("Try `:help {}`, or a name, as in `:help ball`.", INDEXES.join("`, `:help ")));
}
