//! `gareki new`.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::exit::Exit;
use crate::terminal::tell;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to write; .toml is added if it is missing [default: the example's name]
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// The example to start from
    #[arg(long, value_enum, default_value_t = Example::Wall)]
    example: Example,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Example {
    /// A dam break knocks down a wall of blocks
    Wall,
    /// A bore from an inflow hits a small house
    House,
    /// Logs drift against columns
    Debris,
    /// A dry masonry pier is shaken
    Quake,
}

impl Example {
    fn name_and_text(self) -> (&'static str, &'static str) {
        match self {
            Example::Wall => ("wall", include_str!("../templates/wall.toml")),
            Example::House => ("house", include_str!("../templates/house.toml")),
            Example::Debris => ("debris", include_str!("../templates/debris.toml")),
            Example::Quake => ("quake", include_str!("../templates/quake.toml")),
        }
    }
}

pub fn execute(arguments: &Arguments) -> Result<(), Exit> {
    let (name, text) = arguments.example.name_and_text();
    let mut path = arguments.file.clone().unwrap_or_else(|| name.into());
    if path.is_dir() {
        path.push(name);
    }
    if path.extension().is_none_or(|extension| extension != "toml") {
        path.add_extension("toml");
    }
    let shown = path.display();
    create(&path, text).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Exit::BadInput(format!("{shown} exists already; choose another name")),
        _ => Exit::Failed(format!("cannot write {shown}: {error}")),
    })?;
    tell(format_args!("wrote {shown}; next: gareki check {shown}, then gareki run {shown}"));
    Ok(())
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}
