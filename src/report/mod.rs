//! Renders solutions and studies as text, CSV, HTML and pictures. Nothing here prints.

pub(crate) mod answer;
mod chart;
mod csv;
pub(crate) mod data;
mod document;
pub(crate) mod explain;
pub(crate) mod export;
pub(crate) mod file;
pub(crate) mod highlight;
pub(crate) mod html;
pub(crate) mod page;
pub(crate) mod pictures;
pub(crate) mod reference;
pub(crate) mod result;
pub(crate) mod studies;
mod terminal;
pub(crate) mod values;

pub(crate) use chart::{Chart, Mark, Plot};
pub(crate) use document::{Block, Cell, Document, Table, Tone};
pub(crate) use export::Export;
pub(crate) use terminal::Screen;
pub(crate) use values::SCREENFUL;
