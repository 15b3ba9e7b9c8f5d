//! The public API, as another crate sees it.

use crate::sandbox::PLANT;
use roc::{Array, Model, Options, Status};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

fn is_near(values: &[f64], expected: &[f64]) -> bool {
    values.len() == expected.len()
        && values.iter().zip(expected).all(|(value, expected)| (value - expected).abs() < 1e-4)
}

#[test]
fn bound_arrays_reach_the_answer() -> Result<(), roc::Error> {
    let mut model = Model::parse(PLANT)?;
    let solution = model.bind("profit", [6.0, 2.0])?.bind("r", 1.0)?.compile()?.solve(&Options::new())?;
    let cap = solution.constraints().next().unwrap();
    assert_eq!((solution.status(), cap.name(), solution.variable("y")), (Status::Optimal, Some("cap"), None));
    assert!(is_near(&[solution.objective().unwrap(), solution.bound().unwrap(), cap.multiplier()], &[16.0, 16.0, 1.0]));
    assert!(is_near(solution.variable("x").unwrap().values(), &[2.0, 2.0]));
    assert!(is_near(cap.worst_case("u").unwrap().values(), &[1.0, 1.0]));
    Ok(())
}

#[test]
fn bad_input_is_an_error_with_a_place() {
    let error = Model::parse("var x;\nminimize x + y;").unwrap().compile().unwrap_err();
    assert_eq!(error.diagnostics().next().unwrap().location(), Some(("<model>", 2, 14)));
    let mut model = Model::parse(PLANT).unwrap();
    assert!(Array::new(&[2, usize::MAX], [1.0]).is_err() && model.bind("r", f64::NAN).is_err());
    for options in [Options::new().method("prax"), Options::new().tolerance(f64::NAN)] {
        assert!(model.compile().unwrap().solve(&options).is_err());
    }
}

#[test]
fn the_callback_sees_the_objective_as_written_and_can_cancel() {
    let (cancel, seen) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(None)));
    let last = seen.clone();
    let options =
        Options::new().method("ofo").tolerance(1e-14).cancel_flag(cancel.clone()).on_progress(move |progress| {
            *last.lock().unwrap() = progress.objective;
            cancel.store(progress.objective.is_some(), Ordering::Relaxed);
        });
    let solution = Model::parse(PLANT).unwrap().compile().unwrap().solve(&options).unwrap();
    assert_eq!(solution.status(), Status::Interrupted);
    assert!(seen.lock().unwrap().is_some_and(|objective| objective >= 0.0));
}

#[test]
fn every_type_crosses_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(Model, roc::Problem, Options, roc::Solution, Array, roc::Error)>();
    let problem = Model::parse(PLANT).unwrap().compile().unwrap();
    let solution = std::thread::spawn(move || problem.solve(&Options::new())).join().unwrap().unwrap();
    assert!(solution.status().is_solved());
}
