//! The integration tests, as one binary.

mod counterpart;
mod examples;
mod layers;
mod prox;
