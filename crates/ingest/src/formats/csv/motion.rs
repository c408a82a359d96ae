//! Tells counters and digital lines from measured signals by their values, whatever their names.

/// Fewer rows than this show nothing.
const FEWEST_ROWS: usize = 50;

/// How the values of a column move from row to row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Motion {
    /// They nearly always rise by one.
    Counts,
    /// They are all 0 or 1, or nearly always stay or rise by one fixed step. No EEG does that.
    Steps,
    Free,
}

impl Motion {
    pub fn of<'a>(cells: impl Iterator<Item = &'a String>) -> Self {
        let whole = |cell: &String| {
            cell.parse::<f64>()
                .ok()
                .filter(|value| value.fract() == 0.0)
        };
        let values: Option<Vec<f64>> = cells.map(whole).collect();
        let Some(values) = values.filter(|values| values.len() >= FEWEST_ROWS) else {
            return Self::Free;
        };
        let mut steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        let rises = &steps[steps.partition_point(|step| *step <= 0.0)..];
        let usual_rise = rises.get(rises.len() / 2).copied().unwrap_or(1.0);
        let nearly_all = |wanted: &[f64]| {
            10 * steps.iter().filter(|step| wanted.contains(step)).count() > 9 * steps.len()
        };
        if nearly_all(&[1.0]) {
            Self::Counts
        } else if nearly_all(&[0.0, usual_rise])
            || values.iter().all(|value| [0.0, 1.0].contains(value))
        {
            Self::Steps
        } else {
            Self::Free
        }
    }
}
