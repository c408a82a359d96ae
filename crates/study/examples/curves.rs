//! Takes a study from its recordings to learning curves, and prints the last point of each.
//!
//! ```text
//! oddball simulate --headset emotiv --subjects 4 --out simulated
//! cargo run -p oddball-study --example curves -- simulated/study.toml
//! ```

use std::path::PathBuf;

use oddball_study::{Event, Monitor, Overrides, Study, Subject, evaluate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("give a study file")?);
    let monitor = Monitor::new(|event| match event {
        Event::Started { stage, steps } => eprintln!("{stage}: {steps} steps"),
        Event::Warning(warning) => eprintln!("warning: {warning}"),
        _ => {}
    });
    let mut study = Study::load(&path, &Overrides::default(), &monitor)?;
    study.protocol.runs = 1;
    let pools = (study.subjects.iter().map(Subject::make_pool)).collect::<Result<_, _>>()?;
    for curve in evaluate(pools, &study.learning, &study.protocol, &monitor)? {
        if let Some(point) = curve.points.last()
            && let Some(bca) = point.bca
        {
            let (subject, algorithm, labels) = (&curve.subject, curve.algorithm, point.labels);
            println!("{subject} {algorithm:9} BCA {bca:.3} at {labels} labels");
        }
    }
    Ok(())
}
