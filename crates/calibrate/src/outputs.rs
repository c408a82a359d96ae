//! The files that follow from the answers.

use oddball_learn::Prediction;
use oddball_pool::{Label, Origin, Pool};
use oddball_study::sheet::{Sheet, number, place_of};
use oddball_study::{files, hash};

use crate::answer_file::AnswerFile;
use crate::error::Result;
use crate::event::{Monitor, Warning};
use crate::folder::Locked;
use crate::model_file::ModelFile;
use crate::names::{LABELLED, MODEL, PREDICTIONS, QUERIES};
use crate::session::Session;
use crate::state::State;

/// Written last, so that it vouches for all the others.
const STAMP: &str = ".outputs";

pub(crate) fn are_current(folder: &Locked, session: &Session) -> Result<bool> {
    let all_there = [QUERIES, LABELLED, PREDICTIONS, MODEL]
        .iter()
        .all(|name| folder.path(name).is_file());
    Ok(all_there
        && std::fs::read_to_string(folder.path(STAMP)).ok() == Some(hash::of_work(session)?))
}

pub(crate) fn write(
    folder: &Locked,
    session: &Session,
    pool: &Pool,
    state: &State,
    model: &ModelFile,
    monitor: &Monitor,
) -> Result<()> {
    let answers = state.answers.labels();
    files::write(
        &folder.path(PREDICTIONS),
        predictions_sheet(pool, answers, &state.prediction)?,
    )?;
    let mut labelled = label_pool(pool, answers, &state.prediction);
    for &(epoch, label) in &state.standing.initial {
        labelled.set_label(epoch, Some(label), pool.origins()[epoch]);
    }
    labelled.write(&folder.path(LABELLED))?;
    model.write(&folder.path(MODEL))?;
    rescue_unsent(folder, pool, state, monitor)?;
    files::write(&folder.path(QUERIES), queries_sheet(pool, &state.queries)?)?;
    Ok(files::write(&folder.path(STAMP), hash::of_work(session)?)?)
}

/// Someone may have filled in `queries.csv` where it lies, and not sent it yet.
fn rescue_unsent(folder: &Locked, pool: &Pool, state: &State, monitor: &Monitor) -> Result<()> {
    let path = folder.path(QUERIES);
    let Ok(bytes) = std::fs::read(&path) else {
        return Ok(());
    };
    let is_sent = |file: AnswerFile| {
        file.entries()
            .iter()
            .all(|entry| entry.reply == state.standing.reply(entry.epoch))
    };
    if bytes.is_empty() || AnswerFile::read(&path, pool).is_ok_and(is_sent) {
        return Ok(());
    }
    let copy = folder.path(&format!(
        "queries-unsent-{}.csv",
        &blake3::hash(&bytes).to_hex()[..8]
    ));
    files::write_durably(&copy, bytes)?;
    monitor.send(Warning::UnsentAnswers { path, copy });
    Ok(())
}

/// It shows no guess of ours, which would sway the answer.
fn queries_sheet(pool: &Pool, queries: &[usize]) -> Result<Vec<u8>> {
    let has_images = pool
        .stimuli()
        .iter()
        .any(|stimulus| stimulus.stim_file.is_some());
    let header = ["epoch", "recording", "onset", "marker", "label"];
    let mut sheet = Sheet::new(header.into_iter().chain(has_images.then_some("stim_file")))?;
    for &epoch in queries {
        let stimulus = &pool.stimuli()[epoch];
        let mut row = place_of(epoch, stimulus);
        row.extend([stimulus.marker.clone(), String::new()]);
        row.extend(has_images.then(|| stimulus.stim_file.clone().unwrap_or_default()));
        sheet.row(row)?;
    }
    Ok(sheet.into_bytes()?)
}

fn verdict(answer: Option<Label>, score: f64) -> (Label, Origin) {
    answer.map_or((Label::of_score(score), Origin::Predicted), |label| {
        (label, Origin::Answered)
    })
}

pub(crate) fn predictions_sheet(
    pool: &Pool,
    answers: &[Option<Label>],
    prediction: &Prediction,
) -> Result<Vec<u8>> {
    let mut sheet = Sheet::new([
        "epoch",
        "recording",
        "onset",
        "label",
        "score",
        "probability",
        "origin",
    ])?;
    for (epoch, stimulus) in pool.stimuli().iter().enumerate() {
        let score = prediction.scores[epoch];
        let (label, origin) = verdict(answers[epoch], score);
        let certain = answers[epoch].map(|label| f64::from(u8::from(label == Label::Target)));
        let probability = prediction
            .probabilities
            .as_ref()
            .map(|all| certain.unwrap_or(all[epoch]));
        let mut row = place_of(epoch, stimulus);
        row.extend([
            label.name().into(),
            score.to_string(),
            number(probability),
            origin.name().into(),
        ]);
        sheet.row(row)?;
    }
    Ok(sheet.into_bytes()?)
}

/// The pool with every epoch labelled, and marked as answered or predicted.
pub(crate) fn label_pool(pool: &Pool, answers: &[Option<Label>], prediction: &Prediction) -> Pool {
    let mut labelled = pool.clone();
    for (epoch, (&answer, &score)) in answers.iter().zip(&prediction.scores).enumerate() {
        let (label, origin) = verdict(answer, score);
        labelled.set_label(epoch, Some(label), origin);
    }
    labelled
}
