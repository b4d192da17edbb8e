//! `fraudkit spec`: the generator's own steps on a spec, short of writing code.
//!
//! `check`, `diff`, `lock` and `show` each have `compile` find and compile the APIs at
//! a path.

mod check;
mod compile;
mod diff;
mod lock;
mod show;

use std::path::PathBuf;

use clap::{Subcommand, ValueEnum};

use self::compile::Compiler;
use crate::{
    output::{Output, Stop},
    pipes::Rereadable,
    spec::lock::Feature,
};

const EDITOR_SCHEMA: &[u8] = include_bytes!("../../../../../specs/editor/extensions.schema.json");

#[derive(Subcommand)]
pub enum SpecCommand {
    /// List what would be generated, left out and loosened; exits 0 if the build would pass
    Check {
        /// A spec folder, or one vendor's file, whose stem is the API's name
        path: PathBuf,
        /// Fail unless the build would pass with these features too
        #[arg(long, value_delimiter = ',')]
        features: Vec<FeatureName>,
    },
    /// List what changes in Rust and on the wire; exits 1 if a change breaks a caller
    Diff {
        /// A spec folder, or one vendor's file
        old: PathBuf,
        /// The same, afterwards. A file gets the old one's lock and overlays, unless it has its own
        new: PathBuf,
        /// The API to compare, where a folder has several and the file's name does not say
        #[arg(long, value_name = "NAME")]
        api: Option<String>,
    },
    /// Record today's names and order of arguments, so that no update changes them
    Lock {
        /// A spec folder; each API's lock is written beside its spec
        folder: PathBuf,
    },
    /// Print the Rust API that a spec gives, with no build
    Show {
        /// A spec folder, or one vendor's file, whose stem is the API's name
        path: PathBuf,
        /// Show only this operation or type
        name: Option<String>,
    },
    /// Print a JSON Schema of the x-fraudkit- keys, for an editor to complete and check them
    Schema,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FeatureName {
    Sandbox,
    Cli,
}

pub fn run(command: &SpecCommand, output: &Output) -> Result<(), Stop> {
    let compiler = Compiler::new()?;
    match command {
        SpecCommand::Check { path, features } => {
            let features = features.iter().flat_map(|name| match name {
                FeatureName::Sandbox => &[Feature::Sandbox][..],
                FeatureName::Cli => &[Feature::Sandbox, Feature::Cli],
            });
            check::run(
                &compiler,
                &Rereadable::of(path)?.path,
                &features.copied().collect::<Vec<_>>(),
                output,
            )
        }
        SpecCommand::Diff { old, new, api } => diff::run(
            &compiler,
            [&Rereadable::of(old)?.path, &Rereadable::of(new)?.path],
            api.as_deref(),
            output,
        ),
        SpecCommand::Lock { folder } => lock::run(&compiler, folder, output),
        SpecCommand::Show { path, name } => {
            show::run(&compiler, &Rereadable::of(path)?.path, name.as_deref(), output)
        }
        SpecCommand::Schema => output.bytes(EDITOR_SCHEMA),
    }
}
