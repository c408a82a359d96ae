//! The paper's leave-one-subject-out protocol, with options to hold epochs out, to do without
//! sources, and to use items and choices.

mod curve;
mod protocol;
mod repeats;
mod roles;
mod subject;
mod trace;
mod truth;

use oddball_pool::Pool;
use oddball_preprocess::FeatureSettings;
use rayon::prelude::*;

pub use self::curve::{ChoicePoint, Curve, Point};
pub use self::protocol::Protocol;
use self::roles::Roles;
use crate::data::{Cohort, Signals};
use crate::error::{Error, Result};
use crate::overlap;
use crate::settings::Settings;

/// A study that is ready to be evaluated, one new subject at a time.
///
/// A subject's curves depend on the pools, their order and the settings alone: not on the thread
/// count, nor on which other subjects or algorithms are evaluated.
pub struct Evaluation<'a> {
    pools: &'a [Pool],
    roles: Roles,
    /// The signals of the pools that take part.
    cohort: Cohort<'a>,
    /// The numbers of repeats at which choices are scored. It is empty without choices.
    ladder: Vec<usize>,
}

impl<'a> Evaluation<'a> {
    /// Checks that the pools fit together, are enough, and share no data. Predicted labels count as
    /// unknown. A pool that is too short is left out, and the [`notes`](Self::notes) say so.
    pub fn new(
        pools: &'a [Pool],
        features: &FeatureSettings,
        settings: &Settings,
        protocol: &Protocol,
    ) -> Result<Self> {
        let roles = Roles::assign(pools, features, protocol)?;
        let signals = roles
            .members
            .iter()
            .map(|&member| match Signals::of(&pools[member]) {
                signals if protocol.ignore_items => signals.without_items(),
                signals => signals,
            });
        let cohort = Cohort::new(signals.collect(), features, settings)?;
        for algorithm in &roles.protocol.algorithms {
            algorithm.check_length(&cohort.signals[0])?;
        }
        if (roles.protocol.algorithms.iter()).any(|algorithm| algorithm.needs_same_channels()) {
            (1..roles.members.len()).try_for_each(|place| cohort.check_same_channels(place, 0))?;
        }
        let most_showings = (roles
            .new_subjects
            .iter()
            .map(|&new| &roles.truths[new].items))
        .flat_map(|items| {
            items
                .choices()
                .iter()
                .flatten()
                .map(|&item| items.showings(item).len())
        })
        .max();
        let evaluation = Self {
            pools,
            ladder: most_showings.map(repeats::ladder).unwrap_or_default(),
            roles,
            cohort,
        };
        evaluation.refuse_shared_data()?;
        Ok(evaluation)
    }

    fn refuse_shared_data(&self) -> Result<()> {
        let of_subject = |&new: &usize| {
            let is_unchecked = |other: &usize| *other > new || !self.new_subjects().contains(other);
            self.sources_of(new)
                .filter(is_unchecked)
                .try_for_each(|other| {
                    overlap::refuse(&self.cohort, self.place_of(new), self.place_of(other))
                })
        };
        let verdicts: Vec<Result<()>> = self.new_subjects().par_iter().map(of_subject).collect();
        verdicts.into_iter().collect()
    }

    /// The protocol as it is run, which is the one to summarise the curves with.
    ///
    /// It differs from the one given only where that does not fit the pools. Without labelled
    /// sources, the full list of algorithms shrinks to those that need none. A lone labelled subject
    /// holds out a third of its epochs, unless a share was given. With items or a lone subject,
    /// `max_labels` is lowered if no subject has that many to ask about.
    pub fn protocol(&self) -> &Protocol {
        &self.roles.protocol
    }

    /// The places of the pools that have enough labels to be the new subject.
    pub fn new_subjects(&self) -> &[usize] {
        &self.roles.new_subjects
    }

    /// Warnings: why the other pools are left out or serve only as sources, and which scores are
    /// uncertain.
    pub fn notes(&self) -> &[String] {
        &self.roles.notes
    }

    /// All curves of one new subject, by run and then by algorithm, computed in parallel.
    /// `finished` is told how many more curves are done.
    pub fn run_subject(&self, new: usize, finished: &(dyn Fn(usize) + Sync)) -> Result<Vec<Curve>> {
        self.run_subject_until(new, finished, &|| false)
    }

    /// The same, but it ends with [`Error::Cancelled`] soon after `is_cancelled` returns true.
    pub fn run_subject_until(
        &self,
        new: usize,
        finished: &(dyn Fn(usize) + Sync),
        is_cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<Curve>> {
        if !self.new_subjects().contains(&new) {
            return Err(Error::Data(format!("pool {new} cannot be the new subject")));
        }
        let mut curves = subject::curves(self, new, finished, is_cancelled)?;
        let algorithms = &self.protocol().algorithms;
        curves.sort_by_key(|curve| {
            (
                curve.run,
                algorithms.iter().position(|&a| a == curve.algorithm),
            )
        });
        Ok(curves)
    }

    /// The pools that serve as sources for the pool at `new`, rising.
    fn sources_of(&self, new: usize) -> impl Iterator<Item = usize> {
        let members = self.roles.members.iter().copied();
        members.filter(move |&other| other != new && !self.protocol().no_sources)
    }

    /// A member's place in the cohort.
    fn place_of(&self, member: usize) -> usize {
        self.roles.members.partition_point(|&other| other < member)
    }
}
