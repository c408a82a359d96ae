//! Calibrates from a pool's own labels, and prints what was predicted along the way. The results
//! page and the check against NumPy are made with it.
//!
//! It reads one [`Job`] as JSON from standard input, and prints one line of JSON for each stage of
//! each fold: with no answers, with the queried ones, and with all that are not held out.

use std::path::PathBuf;

use oddball_learn::{Algorithm, Answers, Cohort, Items, Prediction, Settings, Signals, Source};
use oddball_pool::Pool;
use oddball_preprocess::FeatureSettings;
use serde::Deserialize;
use serde_json::json;

const BATCH: usize = 5;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    algorithm: Algorithm,
    new: PathBuf,
    sources: Vec<PathBuf>,
    /// Uses the items, with the pool cut to so many showings of each, after those that are skipped.
    repeats: Option<usize>,
    skipped: usize,
    /// How many queries are answered, and whether all other answers follow.
    labels: usize,
    then_all: bool,
    /// For each fold, the epochs that are never asked about.
    held_out: Vec<Vec<usize>>,
}

fn print(prediction: &Prediction, answers: &Answers) {
    let answers: Vec<_> = answers.labels().iter().map(Option::is_some).collect();
    let line = json!({
        "answered": answers,
        "scores": prediction.scores,
        "probabilities": prediction.probabilities,
        "estimate": prediction.estimated_bca,
        "interval": prediction.estimated_bca_interval,
        "findings": prediction.findings,
    });
    println!("{line}");
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let job: Job = serde_json::from_reader(std::io::stdin().lock())?;
    let paths = [&job.new].into_iter().chain(&job.sources);
    let mut pools: Vec<Pool> = paths
        .map(|path| Pool::read(path))
        .collect::<Result<_, _>>()?;
    if let (Some(repeats), Some(items)) = (job.repeats, Items::of(&pools[0])) {
        let (mut kept, skipped) = (
            items.first_showings(job.skipped + repeats),
            items.first_showings(job.skipped),
        );
        kept.retain(|epoch| skipped.binary_search(epoch).is_err());
        pools[0] = pools[0].select(&kept)?;
    }
    let signals = pools.iter().map(|pool| match job.repeats {
        Some(_) => Signals::of(pool),
        None => Signals::of(pool).without_items(),
    });
    let cohort = Cohort::new(
        signals.collect(),
        &FeatureSettings::default(),
        &Settings::default(),
    )?;
    let (task, truth) = (cohort.task(0), pools[0].true_labels());
    let (labelled, unlabelled): (Vec<usize>, Vec<usize>) =
        (1..pools.len()).partition(|&at| Source::can_use(&pools[at].true_labels()));
    let source = |&at: &usize| task.source(at, pools[at].true_labels());
    let sources: Vec<Source> = labelled.iter().map(source).collect::<Result<_, _>>()?;
    let start = || {
        job.algorithm
            .start(&task, &Vec::from_iter(&sources), &unlabelled, 0)
    };

    let mut learner = start()?;
    for (fold, held_out) in job.held_out.iter().enumerate() {
        if fold > 0 && learner.remembers() {
            learner = start()?;
        }
        let mut open: Vec<usize> = (0..truth.len()).filter(|e| !held_out.contains(e)).collect();
        let mut answers = Answers::none(truth.len());
        let give = |answers: &mut Answers, epochs: &[usize]| {
            let known = epochs
                .iter()
                .filter_map(|&epoch| Some((epoch, truth[epoch]?)));
            known.for_each(|(epoch, label)| answers.set(epoch, label));
        };
        let mut prediction = learner.update(&answers)?;
        print(&prediction, &answers);
        for _ in 0..job.labels / BATCH {
            let queries = learner.choose(&open, BATCH);
            give(&mut answers, &queries);
            open.retain(|epoch| !queries.contains(epoch));
            prediction = learner.update(&answers)?;
        }
        print(&prediction, &answers);
        if job.then_all {
            give(&mut answers, &open);
            print(&learner.update(&answers)?, &answers);
        }
    }
    Ok(())
}
