//! Takes a calibration from its start to a model. A labelled pool stands in for the person.
//!
//! ```text
//! oddball simulate --headset emotiv --subjects 4 --out simulated
//! oddball preprocess simulated/study.toml --out results
//! cargo run -p oddball-calibrate --example to_model -- session results/pools/*.h5
//! ```

use std::path::PathBuf;

use oddball_calibrate::{Calibration, Entry, Event, ModelFile, Monitor, Reply, Setup};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [folder, target, sources @ ..] = arguments.as_slice() else {
        return Err("give a new folder, a labelled pool, and other people's pools".into());
    };
    let monitor = Monitor::new(|event| {
        if let Event::Warning(warning) = event {
            eprintln!("warning: {warning}");
        }
    });
    let mut setup = Setup::default();
    setup.ignore_labels = true;
    let mut calibration = Calibration::start(folder, target, sources, setup, &monitor)?;

    let truth = calibration.pool().true_labels();
    for _ in 0..4 {
        let answer = |&epoch: &usize| Entry {
            epoch,
            reply: truth[epoch].map_or(Reply::Skip, Reply::from),
        };
        let entries: Vec<Entry> = calibration.state()?.queries.iter().map(answer).collect();
        calibration.answer(&entries)?;
    }
    println!("{}", calibration.status()?);

    let prediction = ModelFile::read(folder)?.predict(calibration.pool(), &monitor)?;
    println!("The model scores epoch 0 as {:.2}.", prediction.scores[0]);
    Ok(())
}
