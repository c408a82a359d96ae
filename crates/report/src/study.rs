use std::collections::BTreeMap;

use oddball_learn::{Algorithm, Curve, Protocol, Summary};
use oddball_pool::{Input, Pool};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::{self, Subject};
use crate::doubts;
use crate::error::{Error, Result};
use crate::group::grouped;
use crate::settings::Settings;

/// What a report shows of one study. Its saved form leaves out the curves' [`Summary`]: after
/// loading an evaluated study, call [`summarise`](Self::summarise) again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Study {
    /// The study's name.
    pub name: String,
    /// The version of the program that gave the results.
    pub oddball_version: String,
    /// Doubts beyond each pool's own.
    pub warnings: Vec<String>,
    /// How it was evaluated, if it was.
    pub setup: Option<Setup>,
    pub(crate) subjects: Vec<Subject>,
    #[serde(default)]
    settings: Settings,
    #[serde(skip)]
    summary: Option<Summary>,
}

/// How an evaluation was set up.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// The protocol.
    pub protocol: Protocol,
    /// The tables `features` and `learning`, as in a study file.
    pub settings: Value,
    /// The pool files.
    pub pools: Vec<Input>,
    /// They are kept here, as they last just as long as the evaluation does.
    #[serde(default)]
    patterns: Option<Patterns>,
    /// Only what release 1 saved lacks this key.
    #[serde(default = "yes")]
    pub(crate) is_of_release_1: bool,
}

fn yes() -> bool {
    true
}

/// One algorithm's activation pattern for each new subject, shaped `[channels, times]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Patterns {
    pub algorithm: Algorithm,
    by_subject_uv: BTreeMap<String, Vec<f32>>,
}

impl Setup {
    /// Gathers the parts.
    pub fn new(protocol: Protocol, settings: Value, pools: Vec<Input>) -> Self {
        Self {
            protocol,
            settings,
            pools,
            patterns: None,
            is_of_release_1: false,
        }
    }
}

impl Study {
    /// Condenses the pools, in parallel. The report lists them in this order.
    pub fn new(name: impl Into<String>, pools: &[&Pool]) -> Self {
        Self::with_settings(name, pools, &Settings::default())
    }

    /// The same, drawing what the settings ask for.
    pub fn with_settings(name: impl Into<String>, pools: &[&Pool], settings: &Settings) -> Self {
        let labels = Vec::from_iter(pools.iter().map(|pool| pool.true_labels()));
        Self {
            name: name.into(),
            oddball_version: env!("CARGO_PKG_VERSION").into(),
            warnings: Vec::new(),
            setup: None,
            subjects: data::condense(pools, &labels, &settings.channels),
            settings: settings.clone(),
            summary: None,
        }
    }

    /// Adds the curves that [`setup`](Self::setup) gave.
    pub fn summarise(&mut self, curves: &[Curve]) -> Result<()> {
        let setup = (self.setup.as_ref())
            .ok_or_else(|| Error::Inconsistent("the curves have no setup".into()))?;
        let summary = Summary::new(&setup.protocol, curves);
        self.summary = Some(summary.map_err(|cause| Error::Inconsistent(cause.to_string()))?);
        Ok(())
    }

    /// After [`summarise`](Self::summarise), adds the best algorithm's activation patterns, from
    /// those of the curves that hold their scores. The patterns are part of the saved form.
    pub fn add_patterns(&mut self, pools: &[&Pool], curves: &[Curve]) {
        let best = self.leading().map(|summary| summary.ranking()[0]);
        let Some((setup, algorithm)) = self.setup.as_mut().zip(best) else {
            return;
        };
        let pattern = |pool: &&Pool| {
            let mut scored = curves.iter().filter(|curve| !curve.scores.is_empty());
            let curve = scored
                .find(|curve| curve.algorithm == algorithm && curve.subject == pool.subject)?;
            Some((
                pool.subject.clone(),
                data::activation_pattern(pool, &curve.scores)?,
            ))
        };
        let by_subject_uv: BTreeMap<_, _> = pools.par_iter().filter_map(pattern).collect();
        if !by_subject_uv.is_empty() {
            setup.patterns = Some(Patterns {
                algorithm,
                by_subject_uv,
            });
        }
    }

    /// The summary of the curves, once they are added.
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_ref()
    }

    /// The scores that the report leads with.
    pub(crate) fn leading(&self) -> Option<&Summary> {
        self.summary().map(Summary::leading)
    }

    pub(crate) fn has_held_out(&self) -> bool {
        self.summary()
            .is_some_and(|summary| summary.held_out.is_some())
    }

    pub(crate) fn patterns(&self) -> Option<&Patterns> {
        self.setup.as_ref()?.patterns.as_ref()
    }

    pub(crate) fn pattern(&self, subject: &Subject) -> Option<&[f32]> {
        Some(self.patterns()?.by_subject_uv.get(&subject.id)?)
    }

    /// Whether the subject's drawn channel was chosen by the study, and not from the data.
    pub(crate) fn draws_named_channel(&self, subject: &Subject) -> bool {
        let channels = subject.channel_names();
        (self.settings.channels.iter()).any(|name| data::find_channel(&channels, name).is_some())
    }

    /// Whether any recording was simulated.
    pub fn is_simulated(&self) -> bool {
        self.subjects.iter().any(|subject| subject.simulated)
    }

    /// All that casts doubt on the result, as on the report's first screen.
    pub fn doubts(&self) -> Vec<String> {
        let mut doubts = self.warnings.clone();
        doubts.extend(self.leading().into_iter().flat_map(doubts::of_summary));
        doubts.extend(doubts::of_named_channels(
            &self.subjects,
            &self.settings.channels,
        ));
        doubts.extend(doubts::of_subjects(&self.subjects));
        doubts
    }

    /// Each distinct set of the pools' settings, with the subjects that have it.
    pub fn pool_settings(&self) -> Vec<(&Map<String, Value>, Vec<&str>)> {
        let pairs = self.subjects.iter().map(|s| (&s.settings, s.id.as_str()));
        grouped(pairs)
    }

    /// Checks that the parts fit together, which those of a loaded study may not.
    pub fn check(&self) -> Result<()> {
        let fits = |subject: &Subject| {
            subject.is_consistent()
                && self
                    .pattern(subject)
                    .is_none_or(|values| subject.fits(values))
        };
        match self.subjects.iter().find(|subject| !fits(subject)) {
            Some(Subject { id, .. }) => Err(format!("the data of {id} do not fit together")),
            None if self.subjects.is_empty() => Err("the study has no subjects".into()),
            None if self.setup.is_some() && self.summary.is_none() => {
                Err("the evaluation has no curves".into())
            }
            None => Ok(()),
        }
        .map_err(Error::Inconsistent)
    }
}
