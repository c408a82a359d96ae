//! The tests and effect sizes.

use oddball_learn::{Friedman, Pair, PairedTest, Summary};

use super::blocks::Block;
use super::table::Table;
use crate::style::name;
use crate::text::{fixed, listed, or_missing, p_value, percent, with_interval};

/// Nothing where there is nothing to compare. `epochs` are those that were scored.
pub(super) fn of(summary: &Summary, epochs: &str) -> Vec<Block> {
    if summary.subjects.len() < 2 || summary.paired_tests.is_empty() {
        return Vec::new();
    }
    let mut blocks = vec![Block::Table(paired(summary, epochs))];
    match &summary.friedman.reason {
        Some(reason) => blocks.push(Block::Text(format!("There is no Friedman test: {reason}."))),
        None => blocks.extend(
            friedman(summary)
                .into_iter()
                .chain([Block::Table(dunn(summary))]),
        ),
    }
    blocks
}

fn paired(summary: &Summary, epochs: &str) -> Table {
    let has_several = summary.paired_tests.len() > 1;
    let mut caption = format!(
        "Each pair of algorithms, compared within subjects by their AUPC on the {epochs}. A point \
         is 0.01 of AUPC, and CI is the confidence interval. The p-values are exact and two-sided, \
         from Wilcoxon's signed-rank test; its effect size r is 1 where the first always wins."
    );
    if has_several {
        caption += " The correction is Benjamini and Hochberg's, over all rows. The intervals are not corrected.";
    }
    let header = [
        "Pair",
        "Difference in points (95% CI)",
        "Better in",
        "Rank-biserial r",
        "Exact p",
        "Corrected p",
    ];
    let row = |test: &PairedTest| {
        vec![
            format!("{} − {}", name(test.first), name(test.second)),
            with_interval(&test.difference, percent),
            format!("{} of {}", test.wins, test.difference.n),
            or_missing(test.rank_biserial, |r| fixed(r, 2)),
            or_missing(test.p, p_value),
            or_missing(test.p_adjusted.filter(|_| has_several), p_value),
        ]
    };
    Table::new(caption, header, summary.paired_tests.iter().map(row))
}

fn friedman(summary: &Summary) -> Vec<Block> {
    let tested = summary
        .aupc
        .keys()
        .filter(|algorithm| algorithm.is_iterative());
    let explanation = format!(
        "Friedman's test asks whether {} differ in AUPC at all. Report the first form, which takes one \
         mean for each subject and algorithm. The second is that of Wu (2017a), which takes every \
         run for an independent replicate. But a subject's runs share their epochs, so its p-value \
         is too small, and falls as runs are added without any new data.",
        listed(tested.map(|&algorithm| name(algorithm)))
    );
    let row = |form: &str, test: &Friedman| {
        vec![
            form.into(),
            test.subjects.to_string(),
            test.replicates.to_string(),
            or_missing(test.chi_square, |statistic| fixed(statistic, 2)),
            test.df.to_string(),
            or_missing(test.p, p_value),
            or_missing(test.kendall_w, |w| fixed(w, 2)),
        ]
    };
    let table = Table::new(
        "Friedman's test, corrected for ties. Kendall's W is 1 where all subjects rank the \
         algorithms alike, and 0 where they do not agree at all.",
        [
            "Form",
            "Subjects",
            "Values each",
            "χ²",
            "df",
            "p",
            "Kendall's W",
        ],
        [
            row("Subject means", &summary.friedman),
            row("Runs as replicates", &summary.friedman_replicated),
        ],
    );
    vec![Block::Text(explanation), Block::Table(table)]
}

fn dunn(summary: &Summary) -> Table {
    let caption = "Dunn's test of each pair, on the ranks of Friedman's first form. A positive z \
                   favours the first. It is weak between neighbours in rank, even where one always \
                   wins. The correction is Benjamini and Hochberg's.";
    let row = |pair: &Pair| {
        let dunn = pair.dunn?;
        let names = format!("{} − {}", name(pair.first), name(pair.second));
        Some(vec![
            names,
            fixed(dunn.z, 2),
            p_value(dunn.p),
            p_value(dunn.p_adjusted),
        ])
    };
    Table::new(
        caption,
        ["Pair", "Dunn's z", "p", "Corrected p"],
        summary.pairs.iter().filter_map(row),
    )
}
