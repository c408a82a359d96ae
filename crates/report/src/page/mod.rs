//! Lays studies out as sections of blocks, which the template turns into HTML.

mod blocks;
mod calibration;
mod choices;
mod headline;
mod learning;
mod methods;
mod provenance;
mod responses;
mod statistics;
mod subjects;
mod table;
mod terms;

use askama::Template;

use self::blocks::{Block, Layout, Section};
use crate::calibration::Calibration;
use crate::error::{Error, Result, drawing};
use crate::study::Study;
use crate::text::listed;

/// A finished report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One page that needs no other file and runs no script.
    pub html: String,
    /// Its figures, each as a file of its own.
    pub figures: Vec<Figure>,
}

/// One figure of a report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figure {
    /// Its name, without an extension. It may hold a subject's id, and so any character.
    pub name: String,
    /// The SVG document.
    pub svg: String,
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page {
    title: String,
    /// What to say if any of the data are simulated.
    simulated: Option<String>,
    sections: Vec<Section>,
}

impl Report {
    /// The full report of one study, or several side by side without their subjects' figures.
    pub fn new(studies: &[&Study]) -> Result<Self> {
        studies.iter().try_for_each(|study| study.check())?;
        let sections = match studies {
            [] => return Err(Error::Inconsistent("there is no study to report".into())),
            [study] => of_one(study)?,
            _ => side_by_side(studies)?,
        };
        let title = listed(studies.iter().map(|study| &study.name));
        Self::of_sections(title, headline::simulated(studies), sections)
    }

    /// The report of a calibration as it stands.
    #[doc(hidden)]
    pub fn of_calibration(calibration: &Calibration) -> Result<Self> {
        calibration.check()?;
        let pool = calibration.pool;
        let simulated = pool
            .provenance
            .simulated
            .then(|| headline::ALL_SIMULATED.into());
        let title = format!("Calibration of {}", pool.subject);
        Self::of_sections(title, simulated, calibration::sections(calibration)?)
    }

    fn of_sections(
        title: String,
        simulated: Option<String>,
        mut sections: Vec<Section>,
    ) -> Result<Self> {
        sections.retain(|section| !section.blocks.is_empty());
        blocks::number(&mut sections);
        let page = Page {
            title,
            simulated,
            sections,
        };
        let (html, figures) = rayon::join(|| page.render(), || blocks::files(&page.sections));
        Ok(Self {
            html: html.map_err(drawing)?,
            figures: figures?,
        })
    }
}

fn of_one(study: &Study) -> Result<Vec<Section>> {
    let mut first = headline::verdict(study);
    first.extend(terms::list(&[study]));
    let none = Block::text("The automatic checks of the data raised no warning.");
    first.push(Block::warnings(study.doubts()).unwrap_or(none));
    first.extend(learning::means(&[study], Layout::Large)?);
    let (mut learning, mut choices, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    if let Some(summary) = study.summary() {
        first.extend(learning::areas(study, summary.leading(), "")?);
        learning = learning::scores(study, summary, "")?;
        learning.extend(learning::by_subject(study, summary.leading())?);
        choices = choices::of(summary, study.is_simulated(), "")?;
        tests = statistics::of(summary.leading(), learning::scored_epochs(study));
    }
    let (responses, subjects) = rayon::join(|| responses::of(study, ""), || subjects::of(study));
    Ok(vec![
        Section::new("Summary", first),
        Section::new("Responses", responses?),
        Section::new("Learning", learning),
        Section::new("Choices", choices),
        Section::new("Statistics", tests),
        Section::new("Subjects", subjects?),
        Section::new("Methods", methods::of(study)),
    ])
}

fn side_by_side(studies: &[&Study]) -> Result<Vec<Section>> {
    let mut first = vec![headline::table(studies)];
    first.extend(terms::list(studies));
    first.extend(learning::means(studies, Layout::Row)?);
    let doubts = studies.iter().flat_map(|study| {
        (study.doubts().into_iter()).map(|doubt| format!("{}: {doubt}", study.name))
    });
    first.extend(Block::warnings(doubts.collect()));
    let mut sections = vec![Section::new("Summary", first)];
    for (at, study) in studies.iter().enumerate() {
        let suffix = format!("-{}", at + 1);
        let mut blocks = headline::verdict(study);
        let mut add = |heading: &str, part: Vec<Block>| {
            blocks.extend((!part.is_empty()).then(|| Block::Heading(heading.into())));
            blocks.extend(part);
        };
        add("Responses", responses::of(study, &suffix)?);
        if let Some(summary) = study.summary() {
            let mut scores = learning::scores(study, summary, &suffix)?;
            scores.extend(learning::areas(study, summary.leading(), &suffix)?);
            add("Learning", scores);
            add(
                "Choices",
                choices::of(summary, study.is_simulated(), &suffix)?,
            );
            add(
                "Statistics",
                statistics::of(summary.leading(), learning::scored_epochs(study)),
            );
        }
        let mut subjects = subjects::index(study);
        subjects.push(Block::text(
            "Each subject's figures are in the study's own report.",
        ));
        add("Subjects", subjects);
        add("Methods", methods::of(study));
        sections.push(Section::new(&study.name, blocks));
    }
    Ok(sections)
}
