//! The study's mean response: scalp maps, all channels, the drawn channels, and the activation pattern.

use super::blocks::{Block, Layout};
use crate::data::Peers;
use crate::error::Result;
use crate::figures::{self, topography::Field};
use crate::plot::Card;
use crate::scalp::Scalp;
use crate::study::Study;
use crate::style::name;
use crate::text::{counted, fitted, some_of};

/// A study of more sets of channels than this has only its largest averaged.
const MOST_SETS: usize = 4;

pub(super) const ABOUT_PATTERNS: &str = "It is the covariance of the epochs with the classifier's \
    scores (Haufe et al., 2014), for one standard deviation (SD) of the score. Unlike the \
    classifier's weights, it shows where and when the signal that it uses lies. It should resemble \
    the target-minus-non-target response; a strong pattern at the forehead suggests eye movements.";

pub(super) fn of(study: &Study, suffix: &str) -> Result<Vec<Block>> {
    let sets = Peers::among(&study.subjects);
    let mut blocks = Vec::new();
    for (at, peers) in sets.iter().take(MOST_SETS).enumerate() {
        let first = peers.first();
        if sets.len() > 1 {
            let (channels, subjects) = (first.channels.len(), peers.shown.iter().map(|s| &s.id));
            let title = format!(
                "{}, {}: {}",
                first.headset,
                counted(channels, "channel"),
                some_of(subjects)
            );
            blocks.push(Block::Heading(title));
        }
        let suffix = if at == 0 {
            suffix.into()
        } else {
            format!("{suffix}-set{}", at + 1)
        };
        blocks.extend(of_peers(study, peers, &suffix)?);
    }
    if sets.len() > MOST_SETS {
        blocks.push(Block::Text(format!(
            "The subjects have {} different sets of channels and times. Only the {MOST_SETS} most \
             common are averaged here.",
            sets.len()
        )));
    }
    Ok(blocks)
}

fn of_peers(study: &Study, peers: &Peers, suffix: &str) -> Result<Vec<Block>> {
    let (first, count) = (peers.first(), peers.shown.len());
    let names = first.channel_names();
    let scalp = Scalp::new(&names);
    let field = |values_uv| Field {
        values_uv,
        times_s: &first.times_s,
        scalp: scalp.as_ref().ok(),
    };
    let simulated = peers.shown.iter().any(|subject| subject.simulated);
    let whose = fitted(
        if count == 1 {
            &first.id
        } else {
            &first.headset
        },
        14,
    );
    let card = |what: &str| Card::large(format!("{whose}: {what}"), simulated);
    let figure = |name: &str, panels, caption: &str| {
        Block::figure(&format!("{name}{suffix}"), Layout::Pair, panels, caption)
    };
    let mean = if count == 1 {
        String::new()
    } else {
        format!(", averaged over {count} subjects")
    };

    let mut blocks = Vec::from_iter(about_positions(&scalp, &names).map(Block::Text));
    if !peers.off_scale.is_empty() {
        blocks.push(Block::Text(format!(
            "These figures leave out {}, whose response is so large that it would swamp the others'.",
            some_of(peers.off_scale.iter().map(|subject| &subject.id))
        )));
    }
    let difference = peers.mean(|subject| subject.difference_uv.as_deref());
    if let Some(difference) = &difference {
        let panels = figures::of_difference(&field(difference), card)?;
        blocks.push(figure(
            "all-channels",
            panels,
            &difference_caption(&mean, scalp.is_ok()),
        ));
    }
    let mut caption = format!(
        "The event-related potential (ERP) of each class{mean}, with bands of one standard error"
    );
    caption += if count == 1 {
        "."
    } else {
        ", and each subject's difference between the classes."
    };
    if !study.draws_named_channel(first) {
        caption += " The channel is the one where the classes differ most, so this checks \
                    the data but does not test an effect. To draw others, set channels under [report] in \
                    the study file.";
    }
    blocks.push(figure(
        "responses",
        figures::responses::overview(peers, card)?,
        &caption,
    ));
    let pattern = peers.mean(|subject| study.pattern(subject));
    if let Some((pattern, patterns)) = pattern.as_ref().zip(study.patterns()) {
        let caption = format!(
            "The activation pattern of {} after the last label of the first run{}. {ABOUT_PATTERNS}",
            name(patterns.algorithm),
            if count == 1 {
                ""
            } else {
                ", averaged over the subjects"
            }
        );
        blocks.push(figure(
            "activation-pattern",
            figures::of_pattern(&field(pattern), card)?,
            &caption,
        ));
    }
    Ok(blocks)
}

/// Why there are no maps, or which channels they lack.
pub(super) fn about_positions(
    scalp: &std::result::Result<Scalp, String>,
    channels: &[&str],
) -> Option<String> {
    match scalp {
        Err(reason) => Some(format!("There are no scalp maps, because {reason}.")),
        Ok(scalp) => Some(some_of(scalp.left_out(channels)))
            .filter(|names| !names.is_empty())
            .map(|names| format!("The scalp maps leave out {names}, whose position is unknown or that of another channel.")),
    }
}

pub(super) fn difference_caption(how: &str, has_maps: bool) -> String {
    let maps = " The maps show the head from above, nose up, at that line's highest peaks. Dots are \
                electrodes at their standard positions, and colours far from any dot are \
                extrapolated. Each channel's line has its electrode's colour on the small head.";
    format!(
        "The response to targets minus that to non-targets{how}, on all channels. The thick line is \
         the root mean square over the channels, which on an average reference is the global field \
         power.{}",
        if has_maps { maps } else { "" }
    )
}
