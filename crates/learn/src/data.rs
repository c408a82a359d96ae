//! What a learner may see, at three levels: the study, one new subject, and one labelled source.
//!
//! Each level remembers the work that all learners below it share, in a `OnceLock`. Nothing that
//! fills one may use rayon: a thread that stole a job waiting on the same lock would deadlock.

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;
use oddball_ingest::canonical_name;
use oddball_pool::{Epochs, Input, Label, Pool};
use oddball_preprocess::{FeatureSettings, Transform, channel_order};

use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::items::Items;
use crate::settings::Settings;

/// One subject's epochs, without the labels and without the markers that would reveal them.
#[derive(Clone, Debug)]
pub struct Signals<'a> {
    pub(crate) subject: &'a str,
    pub(crate) epochs: &'a Epochs,
    /// Each channel's name in the form in which two names of one electrode are equal.
    pub(crate) electrodes: Vec<String>,
    pub(crate) items: Option<Items>,
    /// Each epoch's recording, and its onset there in seconds.
    pub(crate) places: Vec<(&'a str, f64)>,
    /// The files that the pool was made from, where it says so.
    pub(crate) inputs: &'a [Input],
    /// The stream that was read from those files, where they hold several and one was named.
    pub(crate) stream: Option<&'a str>,
}

impl<'a> Signals<'a> {
    /// The part of a pool that a learner may see, with its items where it has them.
    pub fn of(pool: &'a Pool) -> Self {
        Self {
            subject: &pool.subject,
            epochs: pool.epochs(),
            electrodes: pool
                .epochs()
                .channels()
                .iter()
                .map(|name| canonical_name(name))
                .collect(),
            items: Items::of(pool),
            places: (pool.stimuli().iter())
                .map(|stimulus| (stimulus.recording.as_str(), stimulus.onset_s))
                .collect(),
            inputs: &pool.provenance.inputs,
            stream: (pool.provenance.settings.get("reading")).and_then(|r| r["stream"].as_str()),
        }
    }

    /// The same signals with every epoch on its own, as if the pool named no items or choices.
    pub fn without_items(self) -> Self {
        Self {
            items: None,
            ..self
        }
    }

    /// The items and choices that a learner will use, if any.
    pub fn items(&self) -> Option<&Items> {
        self.items.as_ref()
    }
}

/// All subjects' signals, and the settings. Subjects are known by their place in it.
pub struct Cohort<'a> {
    pub(crate) signals: Vec<Signals<'a>>,
    pub(crate) features: FeatureSettings,
    pub(crate) settings: Settings,
    /// What the algorithms have prepared for all tasks.
    pub(crate) cache: Cache,
}

impl<'a> Cohort<'a> {
    /// Checks the settings, and that all subjects' epochs span the same times.
    pub fn new(
        signals: Vec<Signals<'a>>,
        features: &FeatureSettings,
        settings: &Settings,
    ) -> Result<Self> {
        features
            .check()
            .map_err(|error| Error::Setting(error.to_string()))?;
        settings.check()?;
        for other in &signals {
            let first = &signals[0];
            if other.epochs.is_empty() {
                return Err(Error::subject(
                    other.subject,
                    "it has no epochs. Leave it out.",
                ));
            }
            channel_order(
                other.epochs.channels(),
                first.epochs.times_s(),
                other.epochs,
            )
            .map_err(|cause| misfit(other, first, &cause))?;
        }
        Ok(Self {
            signals,
            features: features.clone(),
            settings: settings.clone(),
            cache: Cache::default(),
        })
    }

    /// The task of calibrating for the subject at place `new`, with any of the others as sources.
    ///
    /// # Panics
    /// If there is no such subject.
    pub fn task(&self, new: usize) -> Task<'_> {
        assert!(new < self.signals.len(), "there is no subject {new}");
        let features = self.signals.iter().map(|_| OnceLock::new()).collect();
        Task {
            cohort: self,
            new,
            transform: OnceLock::new(),
            features,
        }
    }

    /// The paper's algorithms compare epochs value by value, so they need the same channels.
    pub(crate) fn check_same_channels(&self, subject: usize, like: usize) -> Result<()> {
        let (other, first) = (&self.signals[subject], &self.signals[like]);
        let order = channel_order(
            first.epochs.channels(),
            first.epochs.times_s(),
            other.epochs,
        );
        order.map(drop).map_err(|cause| {
            misfit(
                other,
                first,
                &format!("{cause} Or use astl-plus alone, which mixes headsets."),
            )
        })
    }
}

fn misfit(other: &Signals, first: &Signals, cause: &dyn std::fmt::Display) -> Error {
    Error::subject(
        other.subject,
        format!("its pool does not fit that of {}: {cause}", first.subject),
    )
}

/// One subject as the new one.
pub struct Task<'a> {
    pub(crate) cohort: &'a Cohort<'a>,
    pub(crate) new: usize,
    transform: OnceLock<Result<Transform>>,
    features: Vec<OnceLock<Result<Arc<DMatrix<f64>>>>>,
}

impl Task<'_> {
    /// Offers another subject's labels, which must hold both classes, as a source for this task.
    pub fn source(&self, subject: usize, labels: Vec<Option<Label>>) -> Result<Source> {
        let signals = (self
            .cohort
            .signals
            .get(subject)
            .filter(|_| subject != self.new))
        .ok_or_else(|| Error::Data(format!("subject {subject} is not one of the others")))?;
        if labels.len() != signals.epochs.len() || !Source::can_use(&labels) {
            let cause = "a labelled source needs a label or none for each epoch, and both classes. \
                         Use it as an unlabelled source.";
            return Err(Error::subject(signals.subject, cause));
        }
        Ok(Source {
            subject,
            new: self.new,
            labels,
            cache: Cache::default(),
        })
    }

    /// The new subject's signals.
    pub(crate) fn signals(&self) -> &Signals<'_> {
        &self.cohort.signals[self.new]
    }

    /// The PCA and scaling, fitted on the new subject.
    pub(crate) fn transform(&self) -> Result<&Transform> {
        let Signals {
            subject, epochs, ..
        } = self.signals();
        let fit = || {
            Transform::fit(epochs, &self.cohort.features).map_err(|e| Error::subject(subject, e))
        };
        self.transform
            .get_or_init(fit)
            .as_ref()
            .map_err(Error::clone)
    }

    /// A subject's features in the new subject's space, shaped `[epochs, components]`.
    pub(crate) fn features(&self, subject: usize) -> Result<&Arc<DMatrix<f64>>> {
        let apply = || {
            self.cohort.check_same_channels(subject, self.new)?;
            features_of(self.transform()?, &self.cohort.signals[subject]).map(Arc::new)
        };
        self.features[subject]
            .get_or_init(apply)
            .as_ref()
            .map_err(Error::clone)
    }
}

pub(crate) fn features_of(transform: &Transform, signals: &Signals) -> Result<DMatrix<f64>> {
    let features = transform
        .apply(signals.epochs)
        .map_err(|e| Error::subject(signals.subject, e))?;
    let (epochs, components) = features.shape();
    Ok(DMatrix::from_vec(
        epochs,
        components,
        features.into_columns(),
    ))
}

/// Another subject's labels, wholly or partly known, for one [`Task`].
pub struct Source {
    pub(crate) subject: usize,
    /// The new subject of the task that it was made for.
    pub(crate) new: usize,
    pub(crate) labels: Vec<Option<Label>>,
    /// What the algorithms have prepared from these labels.
    pub(crate) cache: Cache,
}

impl Source {
    /// Whether these labels hold both classes.
    pub fn can_use(labels: &[Option<Label>]) -> bool {
        labels.contains(&Some(Label::Target)) && labels.contains(&Some(Label::NonTarget))
    }

    /// The features and the labels of the labelled epochs.
    pub(crate) fn examples(&self, task: &Task) -> Result<(Arc<DMatrix<f64>>, Vec<Label>)> {
        let features = task.features(self.subject)?;
        let known = self
            .labels
            .iter()
            .enumerate()
            .filter_map(|(epoch, label)| Some((epoch, (*label)?)));
        let (epochs, labels): (Vec<usize>, Vec<Label>) = known.unzip();
        let all = epochs.len() == features.nrows();
        Ok((
            if all {
                features.clone()
            } else {
                Arc::new(features.select_rows(&epochs))
            },
            labels,
        ))
    }
}
