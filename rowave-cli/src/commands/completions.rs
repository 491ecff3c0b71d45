use std::io::Write;

use anyhow::Result;
use clap::Args;
use clap_complete::Shell;

use crate::{Outcome, Plugins};

const EXAMPLES: &str = "\
Examples:
  source <(rowave completions bash)
  rowave completions fish > ~/.config/fish/completions/rowave.fish";

/// Print a script that completes rowave's commands and flags in a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, plugins: &Plugins) -> Result<Outcome> {
        // The generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::command(plugins), "rowave", &mut script);
        std::io::stdout().write_all(&script)?;
        Ok(Outcome::Complete)
    }
}
