//! One file for each command.

mod gb;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the reduced Gröbner basis of an ideal or module
    #[command(after_help = crate::ending::STATUS_HELP)]
    Gb(gb::Arguments),
}

impl Command {
    pub fn run(self) -> staircase_engine::Result<()> {
        match self {
            Self::Gb(arguments) => gb::run(&arguments),
        }
    }
}
