//! What a page is made of. All strings are plain text, which the template escapes.

use rayon::prelude::*;

use super::Figure;
use super::table::Table;
use crate::error::Result;
use crate::plot::{Panel, sheet};

/// More warnings than this would push the result off the first screen, so the rest fold away.
const OPEN_WARNINGS: usize = 5;
/// A longer list of subjects folds away.
pub(super) const MOST_IN_VIEW: usize = 16;

pub(super) struct Section {
    pub title: String,
    pub blocks: Vec<Block>,
}

impl Section {
    pub fn new(title: &str, blocks: Vec<Block>) -> Self {
        Self {
            title: title.into(),
            blocks,
        }
    }
}

pub(super) enum Block {
    Heading(String),
    /// The main finding, in large type.
    Lead(String),
    Text(String),
    Warnings {
        open: Vec<String>,
        folded: Vec<String>,
    },
    References(Vec<&'static str>),
    Table(Table),
    /// A long table of words, folded under its caption and not numbered.
    Record(Table),
    Figure(Plate),
    /// Names, each with its meaning.
    Terms(Vec<(&'static str, &'static str)>),
    Gallery(Vec<Tile>),
    /// A place to link to. Within a fold, following the link opens it.
    Anchor(String),
    /// The blocks up to the matching `FoldEnd` show at a click on the title.
    FoldStart {
        title: String,
        note: String,
        is_open: bool,
    },
    FoldEnd,
}

impl Block {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn warnings(mut open: Vec<String>) -> Option<Self> {
        let folded = open.split_off(if open.len() > OPEN_WARNINGS + 1 {
            OPEN_WARNINGS
        } else {
            open.len()
        });
        (!open.is_empty()).then_some(Self::Warnings { open, folded })
    }

    pub fn fold(title: &str, note: &str, is_open: bool, blocks: Vec<Self>) -> Vec<Self> {
        let start = Self::FoldStart {
            title: title.into(),
            note: note.into(),
            is_open,
        };
        [start]
            .into_iter()
            .chain(blocks)
            .chain([Self::FoldEnd])
            .collect()
    }

    /// Without a caption it gets no number.
    pub fn figure(name: &str, layout: Layout, panels: Vec<Panel>, caption: &str) -> Self {
        let (name, caption) = (name.into(), caption.into());
        Self::Figure(Plate {
            name,
            layout,
            panels,
            caption,
            number: 0,
        })
    }
}

/// One stimulus of a gallery.
pub(super) struct Tile {
    pub name: String,
    pub note: String,
    pub data_url: Option<String>,
}

pub(super) struct Plate {
    name: String,
    pub layout: Layout,
    pub panels: Vec<Panel>,
    pub caption: String,
    pub number: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// Half the page wide.
    Large,
    /// Large panels, two to a row.
    Pair,
    /// Large panels, three to a row.
    Row,
    /// Small panels, four to a row.
    Grid,
}

impl Layout {
    pub fn class(self) -> &'static str {
        match self {
            Self::Large => "large",
            Self::Pair => "pair",
            Self::Row => "row",
            Self::Grid => "grid",
        }
    }

    fn columns(self) -> usize {
        match self {
            Self::Large | Self::Pair => 2,
            Self::Row => 3,
            Self::Grid => 4,
        }
    }
}

/// Numbers the tables and figures in the order of the page.
pub(super) fn number(sections: &mut [Section]) {
    let (mut tables, mut figures) = (0, 0);
    for block in sections.iter_mut().flat_map(|section| &mut section.blocks) {
        let (count, number) = match block {
            Block::Table(table) if !table.caption.is_empty() => (&mut tables, &mut table.number),
            Block::Figure(plate) if !plate.caption.is_empty() => (&mut figures, &mut plate.number),
            _ => continue,
        };
        *count += 1;
        *number = *count;
    }
}

pub(super) fn files(sections: &[Section]) -> Result<Vec<Figure>> {
    let blocks = sections.par_iter().flat_map(|section| &section.blocks);
    blocks
        .filter_map(|block| match block {
            Block::Figure(plate) => Some(plate),
            _ => None,
        })
        .map(|plate| {
            let svg = sheet(&plate.panels, plate.layout.columns())?;
            Ok(Figure {
                name: plate.name.clone(),
                svg,
            })
        })
        .collect()
}
