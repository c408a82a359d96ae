use crate::{Epochs, Error, Label, Origin, Provenance, Quality, Result};

/// One presentation of a stimulus.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stimulus {
    /// The file that it was recorded in.
    pub recording: String,
    /// Its time from the start of that file.
    pub onset_s: f64,
    /// Its marker.
    pub marker: String,
    /// Its image, relative to the stimulus folder, where the events name one.
    pub stim_file: Option<String>,
    /// The thing that it showed, such as a picture or a row of a speller. All showings of an item
    /// share one label. The name counts within its choice, and an empty name means none.
    pub item: Option<String>,
    /// The set of items that it belongs to, of which exactly one is the target.
    pub choice: Option<String>,
}

impl Stimulus {
    /// A stimulus without an image, an item or a choice.
    pub fn new(recording: impl Into<String>, onset_s: f64, marker: impl Into<String>) -> Self {
        Self {
            recording: recording.into(),
            onset_s,
            marker: marker.into(),
            stim_file: None,
            item: None,
            choice: None,
        }
    }
}

/// A stimulus that gave no epoch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dropped {
    /// Which one.
    pub stimulus: Stimulus,
    /// Why, in a few words that are the same for all drops of one kind.
    pub reason: String,
}

impl Dropped {
    /// Pairs a stimulus with the reason for dropping it.
    pub fn new(stimulus: Stimulus, reason: impl Into<String>) -> Self {
        Self {
            stimulus,
            reason: reason.into(),
        }
    }
}

/// One subject's epochs in recording order: labelled, partly labelled or unlabelled.
#[derive(Clone, Debug, PartialEq)]
pub struct Pool {
    /// The subject's id.
    pub subject: String,
    /// The headset's name.
    pub headset: String,
    /// The stimuli that gave no epoch.
    pub dropped: Vec<Dropped>,
    /// How the pool was made.
    pub provenance: Provenance,
    /// Warnings and spectra.
    pub quality: Quality,
    epochs: Epochs,
    stimuli: Vec<Stimulus>,
    labels: Vec<Option<Label>>,
    origins: Vec<Origin>,
}

impl Pool {
    /// A pool with one stimulus and one label for each epoch. The labels count as the markers'.
    pub fn new(
        subject: impl Into<String>,
        headset: impl Into<String>,
        epochs: Epochs,
        mut stimuli: Vec<Stimulus>,
        labels: Vec<Option<Label>>,
    ) -> Result<Self> {
        if stimuli.len() != epochs.len() || labels.len() != epochs.len() {
            return Err(Error::Inconsistent(format!(
                "there are {} epochs, {} stimuli and {} labels",
                epochs.len(),
                stimuli.len(),
                labels.len()
            )));
        }
        if let Some(epoch) = stimuli.iter().position(|s| !s.onset_s.is_finite()) {
            return Err(Error::Inconsistent(format!(
                "epoch {epoch} has a non-finite onset"
            )));
        }
        for stimulus in &mut stimuli {
            for name in [
                &mut stimulus.stim_file,
                &mut stimulus.item,
                &mut stimulus.choice,
            ] {
                name.take_if(|name| name.is_empty());
            }
        }
        Ok(Self {
            subject: subject.into(),
            headset: headset.into(),
            dropped: Vec::new(),
            provenance: Provenance::default(),
            quality: Quality::default(),
            origins: vec![Origin::Marker; labels.len()],
            epochs,
            stimuli,
            labels,
        })
    }

    /// A pool of just the `chosen` epochs, in the order given. It keeps the provenance, the quality
    /// and the list of dropped stimuli.
    pub fn select(&self, chosen: &[usize]) -> Result<Self> {
        Ok(Self {
            subject: self.subject.clone(),
            headset: self.headset.clone(),
            dropped: self.dropped.clone(),
            provenance: self.provenance.clone(),
            quality: self.quality.clone(),
            epochs: self.epochs.select(chosen)?,
            stimuli: chosen.iter().map(|&e| self.stimuli[e].clone()).collect(),
            labels: chosen.iter().map(|&e| self.labels[e]).collect(),
            origins: chosen.iter().map(|&e| self.origins[e]).collect(),
        })
    }

    /// The same pool with another signal, which must have as many epochs.
    pub fn with_epochs(&self, epochs: Epochs) -> Result<Self> {
        let (stimuli, labels) = (self.stimuli.clone(), self.labels.clone());
        Ok(Self {
            dropped: self.dropped.clone(),
            provenance: self.provenance.clone(),
            quality: self.quality.clone(),
            origins: self.origins.clone(),
            ..Self::new(&self.subject, &self.headset, epochs, stimuli, labels)?
        })
    }

    /// The signal.
    pub fn epochs(&self) -> &Epochs {
        &self.epochs
    }

    /// Each epoch's stimulus.
    pub fn stimuli(&self) -> &[Stimulus] {
        &self.stimuli
    }

    /// Each epoch's label, predicted ones included. Learn from [`true_labels`](Self::true_labels).
    pub fn labels(&self) -> &[Option<Label>] {
        &self.labels
    }

    /// Where each label came from.
    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    /// Each epoch's label where a marker or a person gave it, and `None` elsewhere.
    pub fn true_labels(&self) -> Vec<Option<Label>> {
        std::iter::zip(&self.labels, &self.origins)
            .map(|(label, &origin)| label.filter(|_| origin != Origin::Predicted))
            .collect()
    }

    /// Replaces one epoch's label.
    ///
    /// # Panics
    /// If there is no such epoch.
    pub fn set_label(&mut self, epoch: usize, label: Option<Label>, origin: Origin) {
        self.labels[epoch] = label;
        self.origins[epoch] = origin;
    }

    /// Replaces one epoch's item and choice. An empty name means none.
    ///
    /// # Panics
    /// If there is no such epoch.
    pub fn set_item(&mut self, epoch: usize, item: Option<&str>, choice: Option<&str>) {
        let owned = |name: Option<&str>| name.filter(|name| !name.is_empty()).map(String::from);
        self.stimuli[epoch].item = owned(item);
        self.stimuli[epoch].choice = owned(choice);
    }
}
