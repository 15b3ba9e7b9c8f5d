//! Readings of a model or its data that are allowed, but may not be what was meant.

use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Warning {
    /// Starts with its place, if it has one.
    pub message: String,
    pub hint: Option<String>,
}

/// Each warning once. Clones share one list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(Arc<Mutex<Vec<Warning>>>);

impl Warnings {
    /// Says whether the warning is new.
    pub fn add(&self, warning: &Warning) -> bool {
        let mut warnings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = !warnings.contains(warning);
        warnings.extend(is_new.then(|| warning.clone()));
        is_new
    }

    pub fn list(&self) -> Vec<Warning> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
