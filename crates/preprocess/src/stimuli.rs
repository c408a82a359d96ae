//! Finds a recording's stimuli, and where each one's epoch lies or why it has none.

use std::ops::Range;

use oddball_ingest::{Event, Recording};
use oddball_pool::{Label, Stimulus, Warning};

use crate::breaks::BadSpans;
use crate::error::{Error, Result};
use crate::filter::Timeline;
use crate::items;
use crate::markers::{Marker, found_instead, is_any, written};
use crate::plan::{Plan, Run};
use crate::settings::Settings;

const BAD_SPAN: &str = "marked as bad";

/// A stimulus, with the first resampled sample of its epoch or the reason that it has none.
pub(crate) struct Trial {
    pub stimulus: Stimulus,
    pub label: Option<Label>,
    pub start: std::result::Result<usize, &'static str>,
}

/// Refuses markers that match nothing where they must, and warns of the other idle ones.
pub(crate) fn check_markers(runs: &[Run], plan: &Plan, warnings: &mut Vec<Warning>) -> Result<()> {
    let lists = plan.markers.lists();
    let all: Vec<Marker> = lists
        .iter()
        .flat_map(|(_, _, list)| list.to_vec())
        .collect();
    for run in runs {
        if !markers_of(&run.recording).any(|event| is_any(event, &all)) {
            let named: Vec<String> = (lists.iter().filter(|(_, _, list)| !list.is_empty()))
                .map(|(key, _, list)| format!("{key} = {}", written(list)))
                .collect();
            let found = found_instead(markers_of(&run.recording), &all);
            let cause = format!("no marker matches {}. {found}", named.join(" or "));
            return Err(Error::recording(&run.name, cause));
        }
    }
    let events = || runs.iter().flat_map(|run| markers_of(&run.recording));
    if events().any(|event| is_any(event, &plan.markers.unlabeled)) {
        // Part or all of this subject is yet to be labelled, so either class may be absent.
        return Ok(());
    }
    for (key, _, list) in &lists[..2] {
        let is_idle = |marker: &&Marker| !events().any(|event| event.matches(marker.as_str()));
        let idle: Vec<Marker> = list.iter().filter(is_idle).cloned().collect();
        if idle.is_empty() {
            continue;
        }
        if idle.len() == list.len() {
            let names: Vec<&str> = runs.iter().map(|run| run.name.as_str()).collect();
            let found = found_instead(events(), list);
            let cause = format!("no marker matches {key} = {}. {found}", written(list));
            return Err(Error::recording(names.join(", "), cause));
        }
        let message = format!(
            "the {key} markers {} never occur; check [events]",
            written(&idle)
        );
        warnings.push(Warning::general(message));
    }
    Ok(())
}

fn markers_of(recording: &Recording) -> impl Iterator<Item = &Event> {
    recording.events.iter().chain(&recording.unplaced)
}

/// Every stimulus of a run, in time order, then those that lie outside the signal.
pub(crate) fn trials(
    run: &Run,
    plan: &Plan,
    timeline: &Timeline,
    bad_spans: &BadSpans,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Trial>> {
    let (mut trials, mut samples) = (Vec::new(), Vec::new());
    for (at, event) in markers_of(&run.recording).enumerate() {
        let lists = plan.markers.lists();
        let mut classes = lists.iter().filter(|(_, _, list)| is_any(event, list));
        let Some(&(key, label, _)) = classes.next() else {
            continue;
        };
        if let Some((other, _, _)) = classes.next() {
            let cause = format!(
                "marker {:?} matches both {key} and {other}. Name it in full, in one of them.",
                event.label
            );
            return Err(Error::recording(&run.name, cause));
        }
        let mut stimulus = Stimulus::new(&run.name, event.onset_s, &event.label);
        stimulus.stim_file = event
            .stim_file
            .as_ref()
            .map(|path| path.to_string_lossy().replace('\\', "/"));
        items::assign(&mut stimulus, event, run, &plan.markers)?;
        let start = if at < run.recording.events.len() {
            samples.push(event.sample);
            place(event, &run.recording, plan, timeline, bad_spans)
        } else {
            Err("outside the recording")
        };
        trials.push(Trial {
            stimulus,
            label,
            start,
        });
    }
    check_stored_epochs(run, plan, &trials)?;
    judge_coincidences(run, &samples, &mut trials, warnings);
    judge_responses(run, plan, &mut trials, warnings);
    Ok(trials)
}

/// Refuses a file that is already cut into epochs, if the study's epoch fits into none of them.
fn check_stored_epochs(run: &Run, plan: &Plan, trials: &[Trial]) -> Result<()> {
    let Some([first_s, last_s]) = run.recording.epoch_s else {
        return Ok(());
    };
    let fits = |trial: &Trial| matches!(trial.start, Ok(_) | Err(BAD_SPAN));
    if trials.iter().any(fits) {
        return Ok(());
    }
    let Settings {
        epoch_s,
        trigger_delay_s,
        ..
    } = plan.settings;
    let [from_s, to_s] = epoch_s.map(|time_s| time_s + trigger_delay_s);
    let cause = format!(
        "it is already cut into epochs from {first_s:.3} to {last_s:.3} s, and none of them holds {from_s:.3} to \
         {to_s:.3} s after a stimulus. Set epoch_s within that span under [preprocess], or give the continuous recording."
    );
    Err(Error::recording(&run.name, cause))
}

/// Drops the stimuli that are both a target and a non-target, and warns of other twins.
///
/// `samples` are those of the first trials, which are the ones within the recording.
fn judge_coincidences(
    run: &Run,
    samples: &[usize],
    trials: &mut [Trial],
    warnings: &mut Vec<Warning>,
) {
    let (mut opposed, mut twins) = (Vec::new(), Vec::new());
    let mut first = 0;
    for count in samples.chunk_by(|a, b| a == b).map(<[usize]>::len) {
        let together = &mut trials[first..first + count];
        first += count;
        let has = |class| together.iter().any(|trial| trial.label == Some(class));
        if has(Label::Target) && has(Label::NonTarget) {
            opposed.push(together[0].stimulus.onset_s);
            together
                .iter_mut()
                .for_each(|trial| trial.start = Err("both classes on one sample"));
        } else if count > 1 {
            twins.push(together[0].stimulus.onset_s);
        }
    }
    let name = &run.name;
    if let Some(first_s) = opposed.first() {
        warnings.push(Warning::general(format!(
            "{name}: {} both target and non-target, the first at {first_s:.3} s, and gave no epoch. \
             If one of the markers is sent with every stimulus, it cannot name a class under [events]",
            match opposed.len() {
                1 => "1 stimulus is".into(),
                count => format!("{count} stimuli are"),
            }
        )));
    }
    if let Some(first_s) = twins.first() {
        warnings.push(Warning::general(format!(
            "{name}: {} sample(s) have several stimulus markers, the first at {first_s:.3} s, so each of those epochs \
             is in the pool more than once. Name only one marker of a stimulus under [events]",
            twins.len()
        )));
    }
}

fn place(
    event: &Event,
    recording: &Recording,
    plan: &Plan,
    timeline: &Timeline,
    bad_spans: &BadSpans,
) -> std::result::Result<usize, &'static str> {
    let settings = &plan.settings;
    let delay = settings.trigger_delay_s * recording.rate_hz;
    let [from, to] = (settings.epoch_s)
        .map(|time_s| (event.sample as f64 + delay + time_s * recording.rate_hz) as usize);
    if bad_spans.touch(from..to) {
        return Err(BAD_SPAN);
    }
    // The ends of a span are cuts like pauses, and resampling may move an epoch's last sample across one.
    let margin = (recording.rate_hz / settings.rate_hz).ceil() as usize;
    let near =
        from.min(event.sample).saturating_sub(margin)..to.max(event.sample).saturating_add(margin);
    let start = timeline.epoch_start(event.sample, delay, settings.samples());
    let start = start.map_err(|reason| {
        if bad_spans.touch(near) {
            BAD_SPAN
        } else {
            reason
        }
    })?;
    if let Some(most) = settings.reject_interpolated {
        let overlap =
            |filled: &Range<usize>| filled.end.min(to).saturating_sub(filled.start.max(from));
        let filled: usize = recording.interpolated.iter().map(overlap).sum();
        if filled as f64 > most * (to - from) as f64 {
            return Err("interpolated samples");
        }
    }
    Ok(start)
}

fn judge_responses(run: &Run, plan: &Plan, trials: &mut [Trial], warnings: &mut Vec<Warning>) {
    let Some(responses) = &plan.responses else {
        return;
    };
    let events = &run.recording.events;
    let code = |marker: &Marker| marker.as_str().parse::<u32>().ok();
    let buttons = responses
        .target
        .iter()
        .chain(&responses.nontarget)
        .filter_map(code);
    let lists = plan.markers.lists();
    let codes: Vec<u32> = lists
        .iter()
        .flat_map(|(_, _, list)| list.iter().filter_map(code))
        .collect();
    let merged: Vec<String> = buttons
        .flat_map(|button| {
            codes
                .iter()
                .filter(move |&c| c & button == 0)
                .map(move |c| c | button)
        })
        .filter(|sum| !codes.contains(sum))
        .map(|sum| sum.to_string())
        .collect();
    let overlaps = events
        .iter()
        .filter(|e| merged.contains(&e.label) && !responses.is_press(e))
        .count();
    if overlaps > 0 {
        warnings.push(Warning::general(format!(
            "{}: {overlaps} markers look like a button held during a stimulus code, and count as \
             neither. Set response_mask to the buttons' lines, such as 0xFF00",
            run.name
        )));
    }

    let presses: Vec<&Event> = events
        .iter()
        .filter(|event| responses.is_press(event))
        .collect();
    if presses.is_empty() {
        warnings.push(Warning::general(format!(
            "{} has no responses at all, so none of its epochs is dropped for a wrong one",
            run.name
        )));
        return;
    }
    let mut order: Vec<usize> = (0..trials.len()).collect();
    order.sort_by(|&a, &b| {
        trials[a]
            .stimulus
            .onset_s
            .total_cmp(&trials[b].stimulus.onset_s)
    });
    let stimuli: Vec<_> = order
        .iter()
        .map(|&at| (trials[at].stimulus.onset_s, trials[at].label))
        .collect();
    for (at, verdict) in order.into_iter().zip(responses.judge(&stimuli, &presses)) {
        if let (Ok(_), Some(reason)) = (trials[at].start, verdict) {
            trials[at].start = Err(reason);
        }
    }
}
