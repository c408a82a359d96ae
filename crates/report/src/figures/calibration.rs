//! A calibration's scores, and its course over the answers.

use oddball_learn::Prediction;
use oddball_pool::Label;

use crate::data::extent;
use crate::error::Result;
use crate::plot::{Axis, Card, Key, Panel};
use crate::style::{FAINT, INK, Marker, SIGNAL, TARGET};

const BINS: usize = 40;

/// A histogram of the unanswered epochs' scores, over a row of dots for each kind of answer.
pub(crate) fn scores(card: Card, scores: &[f64], answers: &[Option<Label>]) -> Result<Panel> {
    let of = |class| {
        (scores.iter().zip(answers))
            .filter(move |(_, answer)| **answer == class)
            .map(|(score, _)| *score)
    };
    let [low, high] = extent(scores.iter().copied().chain([0.0]));
    // The threshold is an edge between two bins, and belongs to the one below.
    let width = Some((high - low) / BINS as f64)
        .filter(|width| width.is_normal())
        .unwrap_or(1.0);
    let bin = |score: f64| (score / width).ceil() - 1.0;
    let mut counts = [0.0; BINS + 2];
    for score in of(None) {
        counts[((bin(score) - bin(low)) as usize).min(BINS + 1)] += 1.0;
    }
    let most = extent(counts)[1].max(1.0);
    let x = Axis::padded(
        "Score (above 0 is a target)",
        [bin(low) * width, (bin(high) + 1.0) * width],
        8,
    );
    let mut y = Axis::linear("Unanswered epochs", [-0.15 * most, 1.05 * most], 8);
    y.ticks
        .retain(|(place, _)| *place >= 0.0 && place.fract() == 0.0);
    card.axes(x, y).draw(|canvas| {
        for (at, count) in (0..)
            .map(f64::from)
            .zip(counts)
            .filter(|&(_, count)| count > 0.0)
        {
            let left = (bin(low) + at) * width;
            canvas.bar(
                [left + 0.05 * width, left + 0.95 * width],
                [0.0, count],
                FAINT,
            )?;
        }
        canvas.upright(0.0, INK)?;
        let mut keys = Vec::new();
        for (words, label, colour, marker, row) in [
            (
                "answered target",
                Label::Target,
                TARGET,
                Marker::Circle,
                -0.05,
            ),
            (
                "answered non-target",
                Label::NonTarget,
                INK,
                Marker::Ring,
                -0.1,
            ),
        ] {
            for score in of(Some(label)) {
                canvas.marker((score, row * most), marker, colour, 2.6)?;
            }
            keys.extend(
                of(Some(label))
                    .next()
                    .map(|_| Key::marker(words, colour, marker)),
            );
        }
        canvas.legend(keys)
    })
}

fn answers_axis(course: &[(usize, Prediction)]) -> Axis {
    let answers = course.iter().map(|&(answers, _)| answers);
    Axis::counts("Answers", [0, answers.max().unwrap_or(1)])
}

/// The estimated accuracy after each number of answers, if the algorithm estimates it.
pub(crate) fn estimates(card: Card, course: &[(usize, Prediction)]) -> Option<Result<Panel>> {
    let percents = (course.iter())
        .filter_map(|(answers, found)| Some((*answers as f64, 100.0 * found.estimated_bca?)));
    let percents = Some(Vec::from_iter(percents)).filter(|all| !all.is_empty())?;
    let band = Vec::from_iter(course.iter().filter_map(|(answers, found)| {
        Some((
            *answers as f64,
            found.estimated_bca_interval?.map(|end| 100.0 * end),
        ))
    }));
    let values =
        (percents.iter().map(|point| point.1)).chain(band.iter().flat_map(|point| point.1));
    let y = Axis::linear(
        "Estimated balanced accuracy (%)",
        [extent(values)[0].min(50.0) - 2.0, 101.0],
        8,
    );
    Some(card.axes(answers_axis(course), y).draw(|canvas| {
        canvas.level(50.0, FAINT)?;
        canvas.band(band.iter().copied(), SIGNAL)?;
        canvas.line(percents.iter().copied(), SIGNAL, 2.0)?;
        for &point in &percents {
            canvas.marker(point, Marker::Circle, SIGNAL, 2.6)?;
        }
        let words = if band.is_empty() {
            "estimate"
        } else {
            "estimate and its 90% interval"
        };
        canvas.legend([Key::line(words, SIGNAL)])
    }))
}

/// How far each earlier prediction was from the present one.
pub(crate) fn changes(
    card: Card,
    course: &[(usize, Prediction)],
    now: &Prediction,
) -> Result<Panel> {
    let changed = |(answers, then): &(usize, Prediction)| {
        let pairs = then.scores.iter().zip(&now.scores);
        let count = pairs
            .filter(|(then, now)| Label::of_score(**then) != Label::of_score(**now))
            .count();
        (
            *answers as f64,
            100.0 * count as f64 / now.scores.len().max(1) as f64,
        )
    };
    let points = Vec::from_iter(course.iter().map(changed));
    let span = extent(points.iter().map(|point| point.1).chain([0.0, 5.0]));
    let y = Axis::padded("Predictions changed since (%)", span, 8);
    card.axes(answers_axis(course), y).draw(|canvas| {
        canvas.line(points.iter().copied(), SIGNAL, 2.0)?;
        (points.iter()).try_for_each(|&point| canvas.marker(point, Marker::Circle, SIGNAL, 2.6))
    })
}
