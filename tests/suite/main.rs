//! The integration tests, as one binary.

mod as_published;
mod cancellation;
mod centers;
mod command;
mod counterpart;
mod data;
mod docs;
mod examples;
mod extremes;
mod functions;
mod iterations;
mod layers;
mod library;
#[cfg(target_os = "linux")]
mod limits;
mod prox;
mod quad_over_lin;
mod random_models;
mod sandbox;
mod spelling;
mod studies;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod tutorial;
mod verdicts;
mod verify;
mod warnings;
mod written;
