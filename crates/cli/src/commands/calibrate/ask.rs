use std::io::{IsTerminal, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use oddball_calibrate::{Calibration, Entry, Reply, State};

use super::answer::describe_undone;
use crate::console::printable;

const KEYS: &str = "[t]arget  [n]on-target  [s]kip  [u]ndo  [q]uit";

/// Answer in the terminal, one key an answer
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball calibrate ask session")]
pub(super) struct Args {
    /// The calibration folder
    session: PathBuf,
}

enum Action {
    Reply(Reply),
    Undo,
    Quit,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut calibration = super::open(&self.session)?;
        calibration.refresh()?;
        converse(&mut calibration, &Keyboard::new()?)?;
        super::print_status(&mut calibration)
    }
}

fn converse(calibration: &mut Calibration, keyboard: &Keyboard) -> Result<()> {
    loop {
        let state = calibration.state()?;
        let Some(&epoch) = state.queries.first() else {
            break;
        };
        keyboard.show(&question(calibration, &state, epoch));
        let outcome = match keyboard.next()? {
            Action::Quit => break,
            Action::Undo => describe_undone(&calibration.undo(Some(state.revision))?),
            Action::Reply(reply) => {
                calibration.answer(&[Entry { epoch, reply }])?;
                format!("Saved epoch {epoch} as {}.", reply.name())
            }
        };
        keyboard.show(&format!("{outcome}\n"));
    }
    keyboard.show("\n");
    Ok(())
}

fn question(calibration: &Calibration, state: &State, epoch: usize) -> String {
    let stimulus = &calibration.pool().stimuli()[epoch];
    let answered = state.answers.labels().iter().flatten().count();
    let estimate = state
        .prediction
        .estimated_bca
        .map(|bca| format!(", estimated accuracy roughly {:.0}%", 100.0 * bca));
    let found = calibration
        .stimulus_image(epoch)
        .map(|path| path.display().to_string());
    let image = found
        .or(stimulus.stim_file.clone())
        .map(|name| format!("  image {name}\n"));
    format!(
        "\n{answered} answered{}\nEpoch {epoch}: {} at {:.3} s, marker {}\n{}{KEYS} > ",
        estimate.unwrap_or_default(),
        stimulus.recording,
        stimulus.onset_s,
        stimulus.marker,
        image.unwrap_or_default()
    )
}

/// Single keys from a terminal, or lines of one letter from a pipe.
struct Keyboard {
    is_raw: bool,
}

impl Keyboard {
    fn new() -> Result<Self> {
        let is_raw = std::io::stdin().is_terminal();
        if is_raw {
            terminal::enable_raw_mode()
                .context("cannot read single keys from this terminal; use `serve` or `answer`")?;
        }
        Ok(Self { is_raw })
    }

    fn show(&self, text: &str) {
        let text = printable(text).replace('\n', if self.is_raw { "\r\n" } else { "\n" });
        let mut out = std::io::stdout();
        let _ = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    }

    fn next(&self) -> Result<Action> {
        if !self.is_raw {
            return next_piped();
        }
        loop {
            let Event::Key(key) = event::read()? else {
                continue;
            };
            let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
            let action = match key.code {
                // A key that is held down must not answer queries unseen.
                _ if key.kind != KeyEventKind::Press => None,
                KeyCode::Char('c' | 'd') if is_control => Some(Action::Quit),
                KeyCode::Char(letter) if !is_control => action_of(letter),
                KeyCode::Esc => Some(Action::Quit),
                _ => None,
            };
            if let Some(action) = action {
                return Ok(action);
            }
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        if self.is_raw {
            let _ = terminal::disable_raw_mode();
        }
    }
}

/// Reads whole lines, as the letters of a word such as "target" would answer several queries.
fn next_piped() -> Result<Action> {
    loop {
        let mut line = String::new();
        if std::io::BufRead::read_line(&mut std::io::stdin().lock().take(1024), &mut line)? == 0 {
            return Ok(Action::Quit);
        }
        let word = line.trim();
        let letter = word.parse::<char>().ok().and_then(action_of);
        match letter.or_else(|| word.parse().ok().map(Action::Reply)) {
            Some(action) => return Ok(action),
            None if word.is_empty() => {}
            None => bail!(
                "{word:?} on standard input is no answer. Give one of t, n, s, u or q on each line."
            ),
        }
    }
}

fn action_of(letter: char) -> Option<Action> {
    match letter.to_ascii_lowercase() {
        't' => Some(Action::Reply(Reply::Target)),
        'n' => Some(Action::Reply(Reply::NonTarget)),
        's' => Some(Action::Reply(Reply::Skip)),
        'u' => Some(Action::Undo),
        'q' => Some(Action::Quit),
        _ => None,
    }
}
