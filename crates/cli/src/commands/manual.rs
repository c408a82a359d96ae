use std::path::PathBuf;

use anyhow::Result;
use clap::CommandFactory;
use oddball_study::files;

use super::Cli;
use crate::console::emit;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball completions bash > ~/.local/share/bash-completion/completions/oddball"
)]
pub(super) struct CompletionsArgs {
    /// The shell
    shell: clap_complete::Shell,
}

impl CompletionsArgs {
    pub fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "oddball", &mut script);
        emit(&script);
        Ok(())
    }
}

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball man --out ~/.local/share/man/man1")]
pub(super) struct ManArgs {
    /// Write the pages of all commands into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl ManArgs {
    pub fn run(self) -> Result<()> {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        let mut commands = vec![root];
        while let Some(command) = commands.pop() {
            commands.extend(command.get_subcommands().cloned());
            let (manual, mut page) = (clap_mangen::Man::new(command), Vec::new());
            manual.render(&mut page)?;
            let Some(folder) = &self.out else {
                emit(&page);
                break;
            };
            files::write(&folder.join(manual.get_filename()), page)?;
        }
        Ok(())
    }
}
