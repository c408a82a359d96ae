//! Gathers what the report of a calibration shows.

use std::io::Read;
use std::path::{Path, PathBuf};

use oddball_learn::Prediction;
use oddball_pool::{Label, Origin};
use oddball_report::{Candidate, Picture, Report};
use rayon::prelude::*;

use super::Calibration;
use crate::error::Result;
use crate::event::Warning;
use crate::folder;
use crate::state::State;

/// The history is cut into at most this many parts, and each part costs one prediction.
const PARTS: usize = 10;
const MOST_WINNERS: usize = 120;
const MOST_OTHERS: usize = 24;
const LARGEST_IMAGE: u64 = 64 << 20;

impl Calibration {
    /// Writes a report of the calibration as it stands, and returns the path of its page. `out` is a
    /// folder for the page and its figures, or an `.html` file for the page alone.
    pub fn report(&mut self, out: &Path) -> Result<PathBuf> {
        if self.is_of_release_1 {
            // The report must not disagree with the folder's tables.
            self.refresh()?;
        }
        let (status, state) = (self.status()?, self.state()?);
        let (setup, epochs) = (self.setup(), 0..self.own_labels.len());
        let label = |epoch| state.verdicts[self.items.item_of(epoch)].label;
        let report = Report::of_calibration(&oddball_report::Calibration {
            pool: self.pool(),
            algorithm: setup.algorithm,
            settings: (&setup.learning.features, &setup.learning.settings),
            sources: self.session.sources.len(),
            items: (status.answered_items.zip(status.items)).map(Into::into),
            answers: &state.answers,
            prediction: &state.prediction,
            labels: epochs.map(label).collect(),
            course: self.course(&state)?,
            top: self.top(&state),
            has_choices: !self.items.choices().is_empty(),
            advice: status.advice,
        })
        .map_err(oddball_study::Error::from)?;
        let monitor = self.monitor.clone();
        let monitor = oddball_study::Monitor::new(move |event| {
            if let oddball_study::Event::Warning(warning) = event {
                monitor.send(Warning::Pools(warning));
            }
        });
        // Whoever takes the lock removes half-written files. A reader who may not lock can do without.
        let _locked = folder::lock(&self.folder).ok();
        Ok(oddball_study::publish(&report, None, out, &monitor)?)
    }

    /// The predictions after evenly many whole batches, and at the end.
    fn course(&self, state: &State) -> Result<Vec<(usize, Prediction)>> {
        let answers = state.history().len();
        let step = (answers.div_ceil(PARTS).max(1)).next_multiple_of(self.setup().batch);
        let earlier = (0..answers).step_by(step);
        let earlier = earlier.map(|count| Ok((count, self.prediction_after(count)?)));
        earlier
            .chain([Ok((answers, state.prediction.clone()))])
            .collect()
    }

    /// The winners of the choices, and then the highest scores among the items that are in none.
    fn top(&self, state: &State) -> Vec<Candidate> {
        let (items, verdicts) = (&*self.items, &state.verdicts);
        let is_target = |item: &usize| verdicts[*item].label == Label::Target;
        let is_answered = |item: &usize| verdicts[*item].origin != Origin::Predicted;
        let winners = items.choices().iter().flatten().copied().filter(is_target);
        let mut others = Vec::from_iter((0..items.len()).filter(|item| {
            items.choice_of(*item).is_none() && (is_target(item) || !is_answered(item))
        }));
        others.sort_by(|&a, &b| verdicts[b].score.total_cmp(&verdicts[a].score));
        others.truncate(MOST_OTHERS);
        let shown = winners.take(MOST_WINNERS).chain(others).map(|item| {
            let showings = items.showings(item);
            let image = showings
                .iter()
                .find_map(|&epoch| self.stimulus_image(epoch));
            (item, self.short_name(showings[0]), image)
        });
        (Vec::from_iter(shown).into_par_iter())
            .map(|(item, name, image)| Candidate {
                name,
                label: verdicts[item].label,
                is_answered: is_answered(&item),
                score: verdicts[item].score,
                probability: verdicts[item].probability,
                picture: image.and_then(|path| picture(&path)),
            })
            .collect()
    }

    fn short_name(&self, epoch: usize) -> String {
        let stimulus = &self.pool().stimuli()[epoch];
        let own = (stimulus.item.clone().filter(|_| self.uses_items)).unwrap_or_else(|| {
            format!(
                "epoch {epoch}, at {:.1} s of {}",
                stimulus.onset_s, stimulus.recording
            )
        });
        match stimulus.choice.as_ref().filter(|_| self.uses_items) {
            Some(choice) => format!("{choice}: {own}"),
            None => own,
        }
    }
}

fn picture(path: &Path) -> Option<Picture> {
    let (file, mut content) = (std::fs::File::open(path).ok()?, Vec::new());
    file.take(LARGEST_IMAGE).read_to_end(&mut content).ok()?;
    Picture::new(&content)
}
