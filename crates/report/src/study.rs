use oddball_learn::{Curve, Protocol, Summary};
use oddball_pool::{Input, Pool};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::{self, Subject};
use crate::doubts;
use crate::error::{Error, Result};
use crate::group::grouped;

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
}

impl Setup {
    /// Gathers the parts.
    pub fn new(protocol: Protocol, settings: Value, pools: Vec<Input>) -> Self {
        Self {
            protocol,
            settings,
            pools,
        }
    }
}

impl Study {
    /// Condenses the pools, in parallel. The report lists them in this order.
    pub fn new(name: impl Into<String>, pools: &[&Pool]) -> Self {
        Self {
            name: name.into(),
            oddball_version: env!("CARGO_PKG_VERSION").into(),
            warnings: Vec::new(),
            setup: None,
            subjects: data::condense(pools),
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

    /// The summary of the curves, once they are added.
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_ref()
    }

    /// Whether any recording was simulated.
    pub fn is_simulated(&self) -> bool {
        self.subjects.iter().any(|subject| subject.simulated)
    }

    /// All that casts doubt on the result, as on the report's first screen.
    pub fn doubts(&self) -> Vec<String> {
        let mut doubts = self.warnings.clone();
        doubts.extend(self.summary().into_iter().flat_map(doubts::of_summary));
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
        match self
            .subjects
            .iter()
            .find(|subject| !subject.is_consistent())
        {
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
