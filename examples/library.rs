//! Uses roc as a library: binds arrays to a model, solves it, reads the answer, and solves again from there.
//!
//!     cargo run --release --example library

use roc::{Array, Model, Options};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const MODEL: &str = "
    param hours[m, n];
    param slip = 0.1;
    var x[n] >= 0;
    uncertain u in ball(n, slip);
    maximize profit'x;
    robust shop: (hours_i .* (1 + u))'x <= available_i for i in 1..m;
";

fn main() -> Result<(), roc::Error> {
    let mut model = Model::parse(MODEL)?;
    model.bind("hours", Array::new(&[2, 3], [2.0, 1.0, 3.0, 1.0, 3.0, 2.0])?)?;
    model.bind("profit", [30.0, 25.0, 45.0])?.bind("available", [100.0, 90.0])?;

    // Any thread may set the flag. Here the progress callback does, after ten seconds.
    let cancel = Arc::new(AtomicBool::new(false));
    let options = Options::new().cancel_flag(cancel.clone()).on_progress(move |progress| {
        cancel.store(progress.seconds > 10.0, Ordering::Relaxed);
    });

    let solution = model.compile()?.solve(&options)?;
    println!("{}: a profit of {:.2?}", solution.status(), solution.objective());
    for (name, value) in solution.variables() {
        println!("{name} = {:.2?}", value.values());
    }
    for row in solution.constraints() {
        let worst = row.worst_case("u").expect("every row holds u");
        println!("shop {:?}: an hour is worth {:.2}, worst at {:.3?}", row.index(), row.multiplier(), worst.values());
    }

    let wider = model.set("slip", "0.2")?.compile()?.solve(&options.start_from(&solution))?;
    println!("with twice the slip: {:.2?}", wider.objective());
    Ok(())
}
