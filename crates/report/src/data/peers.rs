//! Subjects whose responses can be averaged.

use super::Subject;
use super::numbers::{extent, median};
use crate::group::grouped;

/// A response this many times the usual size would swamp everyone else's.
const OFF_SCALE: f32 = 8.0;

/// Subjects with both classes and the same headset, channels and times.
pub(crate) struct Peers<'a> {
    /// One or more.
    pub shown: Vec<&'a Subject>,
    pub off_scale: Vec<&'a Subject>,
}

impl<'a> Peers<'a> {
    /// The largest set first.
    pub fn among(subjects: &'a [Subject]) -> Vec<Self> {
        let peaks = subjects.iter().filter_map(|subject| {
            let sizes = subject.difference_uv.as_ref()?.iter().map(|uv| uv.abs());
            let kind = (&subject.headset, subject.channel_names(), &subject.times_s);
            Some((kind, (subject, extent(sizes)[1] as f32)))
        });
        let mut all = Vec::from_iter(grouped(peaks).into_iter().map(|(_, peaks)| {
            let most = OFF_SCALE * median(&mut Vec::from_iter(peaks.iter().map(|&(_, peak)| peak)));
            let those = |is_huge: bool| {
                let found = peaks.iter().filter(|(_, peak)| (*peak > most) == is_huge);
                found.map(|&(subject, _)| subject).collect()
            };
            Self {
                shown: those(false),
                off_scale: those(true),
            }
        }));
        all.sort_by_key(|peers| std::cmp::Reverse(peers.shown.len()));
        all
    }

    /// One of them, whose channels and times are everyone's.
    pub fn first(&self) -> &'a Subject {
        self.shown[0]
    }

    /// The mean over those of the shown subjects that have `values`.
    pub fn mean(&self, values: impl Fn(&'a Subject) -> Option<&'a [f32]>) -> Option<Vec<f32>> {
        let all = Vec::from_iter(self.shown.iter().filter_map(|&subject| values(subject)));
        let mean = |at: usize| all.iter().map(|own| own[at] / all.len() as f32).sum();
        Some((0..all.first()?.len()).map(mean).collect())
    }
}
