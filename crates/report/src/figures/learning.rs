//! Learning curves, their areas, and the choices found.

use oddball_learn::{Algorithm, Estimate, MeanChoices, Summary};
use plotters::style::Color;
use rayon::prelude::*;

use crate::data::extent;
use crate::error::Result;
use crate::plot::{Axis, Canvas, Card, Key, Panel};
use crate::style::{FAINT, INK, Marker, look, name};

/// A longer curve is drawn through this many of its points.
const MOST_POINTS: usize = 60;

/// One point of a curve: where it lies, its score from 0 to 1, and the band around that.
#[derive(Clone, Copy)]
struct Point {
    x: usize,
    mean: Option<f64>,
    band: Option<[f64; 2]>,
}

impl Point {
    fn with_interval(x: usize, estimate: &Estimate) -> Self {
        Self {
            x,
            mean: estimate.mean,
            band: estimate.ci95,
        }
    }
}

/// A curve for each algorithm.
pub(crate) struct Curves(Vec<(Algorithm, Vec<Point>)>);

impl Curves {
    /// The mean BCA with its interval over subjects. A lone subject has its spread over the runs.
    pub fn bca(summary: &Summary) -> Self {
        match summary.subjects.len() {
            1 => Self::of_subject(summary, 0),
            _ => Self::means(summary, |point| {
                Point::with_interval(point.labels, &point.bca)
            }),
        }
    }

    pub fn auc(summary: &Summary) -> Self {
        Self::means(summary, |point| {
            Point::with_interval(point.labels, &point.auc)
        })
    }

    fn means(summary: &Summary, point: fn(&oddball_learn::MeanPoint) -> Point) -> Self {
        let curves = summary.curves.iter();
        Self(
            curves
                .map(|(&algorithm, points)| (algorithm, points.iter().map(point).collect()))
                .collect(),
        )
    }

    fn of_subject(summary: &Summary, subject: usize) -> Self {
        let curve = |&algorithm: &Algorithm| {
            let points = summary.labels.iter().enumerate().map(|(at, &x)| Point {
                x,
                mean: summary.subject_curves[&algorithm][subject][at].mean,
                band: summary.subject_spreads[&algorithm][subject][at]
                    .filter(|[low, high]| low < high),
            });
            (algorithm, points.collect())
        };
        Self(summary.curves.keys().map(curve).collect())
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.0.iter().flat_map(|(_, points)| points)
    }

    /// Scores against the number of labels.
    pub fn panel(&self, card: Card, y: Axis) -> Result<Panel> {
        let (most_markers, width) = if card.size[0] < 400.0 {
            (4, 1.5)
        } else {
            (13, 1.9)
        };
        let last = self.points().map(|point| point.x).max().unwrap_or(1);
        card.axes(Axis::counts("Labels from the new subject", [0, last]), y)
            .draw(|canvas| {
                canvas.level(50.0, FAINT)?;
                self.draw(canvas, most_markers, width)
            })
    }

    fn draw(&self, canvas: &Canvas, most_markers: usize, width: f64) -> Result<()> {
        let thinned = |points: &[Point]| {
            let step = points.len().div_ceil(MOST_POINTS);
            let is_drawn = |at: &usize| at.is_multiple_of(step) || at + 1 == points.len();
            Vec::from_iter((0..points.len()).filter(is_drawn).map(|at| points[at]))
        };
        for (algorithm, points) in &self.0 {
            let band = (thinned(points).into_iter()).filter_map(|point| {
                Some((
                    point.x as f64,
                    point.band?.map(|end| 100.0 * end.clamp(0.0, 1.0)),
                ))
            });
            canvas.band(band, look(*algorithm).colour)?;
        }
        for (algorithm, points) in &self.0 {
            let look = look(*algorithm);
            let means: Vec<(f64, f64)> = (thinned(points).into_iter())
                .filter_map(|point| Some((point.x as f64, 100.0 * point.mean?)))
                .collect();
            canvas.line(means.iter().copied(), look.colour, width)?;
            for &point in means
                .iter()
                .step_by(means.len().div_ceil(most_markers).max(1))
            {
                canvas.marker(point, look.marker, look.colour, 1.7 * width)?;
            }
        }
        canvas.legend(self.0.iter().map(|&(algorithm, _)| {
            let look = look(algorithm);
            Key {
                has_line: true,
                ..Key::marker(look.name, look.colour, look.marker)
            }
        }))
    }
}

/// An axis in percent that holds chance and all the curves, so that their panels can share it.
pub(crate) fn score_axis<'a>(
    title: &'static str,
    all: impl IntoIterator<Item = &'a Curves>,
) -> Axis {
    let points = all.into_iter().flat_map(Curves::points);
    let values = points.flat_map(|point| {
        point
            .mean
            .into_iter()
            .chain(point.band.into_iter().flatten())
    });
    let [low, high] = extent(values.chain([0.5, 0.55]));
    let span = [
        (100.0 * low - 1.5).max(0.0),
        (100.0 * high + 1.5).min(101.0),
    ];
    Axis::linear(title, span, 8)
}

/// Each subject's curves with their spread over the runs, on one scale.
pub(crate) fn by_subject(
    summary: &Summary,
    y_title: &'static str,
    simulated: bool,
) -> Result<Vec<Panel>> {
    let subjects = 0..summary.subjects.len();
    let all = Vec::from_iter(subjects.map(|subject| Curves::of_subject(summary, subject)));
    let y = score_axis(y_title, &all);
    (all.par_iter().zip(&summary.subjects))
        .map(|(curves, id)| curves.panel(Card::small(id.clone(), simulated), y.clone()))
        .collect()
}

/// The share of the choices that were right, against the repeats of each item.
pub(crate) fn choices(card: Card, results: &[(Algorithm, Vec<&MeanChoices>)]) -> Result<Panel> {
    let curve = |(algorithm, points): &(Algorithm, Vec<&MeanChoices>)| {
        let points = points
            .iter()
            .map(|found| Point::with_interval(found.repeats, &found.right));
        (*algorithm, points.collect())
    };
    let curves = Curves(results.iter().map(curve).collect());
    let most = curves.points().map(|point| point.x).max().unwrap_or(1);
    let x = Axis::counts("Repeats of each item", [1, most]);
    let y = Axis::linear("Choices right (%)", [0.0, 102.0], 8);
    card.axes(x, y).draw(|canvas| curves.draw(canvas, 13, 1.9))
}

/// Each subject's AUPC, beside the mean and its interval.
pub(crate) fn areas(summary: &Summary, simulated: bool) -> Result<Panel> {
    let values = summary.aupc.values().flat_map(|aupc| {
        (aupc.by_subject.iter().copied()).chain(aupc.over_subjects.ci95.into_iter().flatten())
    });
    let span = extent(values.chain([0.5, 0.55])).map(|end| end.clamp(0.0, 1.0));
    let frame = Card::large("Area under the performance curve".into(), simulated).axes(
        Axis::categories("Algorithm", summary.aupc.keys().map(|&a| name(a).into())),
        Axis::padded("AUPC (0 to 1)", span, 8),
    );
    frame.draw(|canvas| {
        canvas.level(0.5, FAINT)?;
        for (column, (&algorithm, aupc)) in (0..).map(f64::from).zip(&summary.aupc) {
            let look = look(algorithm);
            for (at, &area) in aupc.by_subject.iter().enumerate() {
                let x = column - 0.3 + 0.32 * (at as f64 + 0.5) / aupc.by_subject.len() as f64;
                canvas.marker((x, area), Marker::Circle, look.colour.mix(0.55), 2.4)?;
            }
            let (x, estimate) = (column + 0.16, aupc.over_subjects);
            if let Some(ends) = estimate.ci95 {
                canvas.line(ends.map(|end| (x, end)), look.colour, 2.0)?;
            }
            if let Some(mean) = estimate.mean {
                canvas.marker((x, mean), look.marker, look.colour, 4.6)?;
            }
        }
        canvas.legend([
            Key::marker("each subject", FAINT, Marker::Circle),
            Key {
                has_line: true,
                ..Key::marker("mean and 95% CI", INK, Marker::Circle)
            },
        ])
    })
}
