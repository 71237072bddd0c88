//! The VTK series: a file for each frame, and the `.pvd` that lists them.
//!
//! Where several ranks share the water, each writes a piece of its frames, and the frame's file only names the pieces.

use gareki_geometry::crew;
use serde::{Deserialize, Serialize};

use super::contacts;
use super::folder::{FRAMES, Folder, SERIES};
use super::vtk::{Piece, collection};
use super::{lattices, views};
use crate::{Error, Simulation};

/// The series of which each rank has a piece.
const DIVIDED: [&str; 2] = ["fluid", "surface"];

/// The frames written so far.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Series {
    /// For each of [`SERIES`], the frames' times and files.
    frames: [Vec<(f64, String)>; SERIES.len()],
    /// How many frames of each are known to be on the disk.
    secured: usize,
}

impl Series {
    /// Writes the present as one more frame of every series that the simulation has.
    pub fn add_frame(&mut self, folder: &Folder, simulation: &Simulation, shows_contacts: bool) -> Result<(), Error> {
        let (solids, wet) = (simulation.solids(), simulation.fluid().is_some());
        let held = !simulation.is_flowing();
        // For each series: whether there is one, whether it still looks as it did, and its content.
        let views: [(bool, bool, views::View); SERIES.len()] = [
            (wet, held, views::fluid),
            (wet, held, views::surface),
            (!solids.is_empty(), solids.blocks().all(|block| !block.is_free() && !block.is_driven()), views::solids),
            (solids.joints().len() > 0, false, views::joints),
            (solids.links().next().is_some(), false, lattices::links),
            (shows_contacts, false, contacts::lines),
        ];
        let series = self.frames.iter_mut().zip(SERIES).zip(views).filter(|(_, (present, ..))| *present);
        let series = series.filter(|((_, name), _)| folder.is_scribe() || DIVIDED.contains(name));
        let written = crew::map(series, |((frames, name), (_, unchanged, view))| {
            let file = match frames.last().filter(|_| unchanged) {
                Some((_, file)) => file.clone(),
                None => write_frame(folder, simulation, (name, frames.len()), view(simulation))?,
            };
            frames.push((simulation.time(), file));
            Ok(())
        });
        // A frame is listed only once all of its pieces are there.
        folder.agree(written.into_iter().collect::<Result<(), Error>>())?;
        let mut lists = SERIES.iter().zip(&self.frames).filter(|(_, frames)| !frames.is_empty());
        folder.agree(lists.try_for_each(|(name, frames)| write_list(folder, name, frames)))
    }

    /// Makes sure that every frame is on the disk.
    pub fn secure(&mut self, folder: &Folder) -> Result<(), Error> {
        for (_, file) in self.frames.iter().flat_map(|frames| frames.iter().skip(self.secured)) {
            let own = [folder.is_scribe().then(|| file.clone()), piece_name(file, folder.ranks().rank())];
            own.iter().flatten().try_for_each(|file| folder.secure(file))?;
        }
        self.secured = self.frames.iter().map(Vec::len).max().unwrap_or(0);
        Ok(())
    }

    /// A frame file that is listed here and is not in the folder, if there is one.
    pub fn missing_file(&self, folder: &Folder) -> Option<&str> {
        self.files().find(|file| !folder.join(file).exists())
    }

    /// Takes the folder back to these frames: lists only them, then removes any later ones.
    pub fn rewind(&self, folder: &Folder) -> Result<(), Error> {
        for (name, frames) in SERIES.iter().zip(&self.frames) {
            if folder.join(&format!("{name}.pvd")).exists() || !frames.is_empty() {
                write_list(folder, name, frames)?;
            }
        }
        let kept: std::collections::BTreeSet<&str> = self.files().collect();
        let is_kept =
            |file: &str| kept.contains(file) || index_name(file).is_some_and(|index| kept.contains(index.as_str()));
        folder.frames().iter().filter(|file| !is_kept(file)).try_for_each(|file| folder.remove(file))
    }

    fn files(&self) -> impl Iterator<Item = &str> {
        self.frames.iter().flatten().map(|(_, file)| file.as_str())
    }
}

/// Writes a frame of a series, or this rank's piece of it, and gives the name to be listed.
fn write_frame(
    folder: &Folder,
    simulation: &Simulation,
    (series, number): (&str, usize),
    piece: Piece,
) -> Result<String, Error> {
    let (ranks, origin, bounds) = (folder.ranks(), simulation.origin(), simulation.bounds());
    let (stem, extension) = (format!("{series}_{number:05}"), piece.extension());
    if ranks.is_alone() || !DIVIDED.contains(&series) {
        let file = format!("{FRAMES}/{stem}.{extension}");
        return folder.write(&file, &piece.encode(origin)).map(|()| file);
    }
    let index = format!("{stem}.p{extension}");
    let pieces: Vec<String> = (0..ranks.size()).filter_map(|rank| piece_name(&index, rank)).collect();
    let (index, own) = (format!("{FRAMES}/{index}"), format!("{FRAMES}/{}", pieces[ranks.rank()]));
    folder.write(&index, piece.index(origin, bounds, pieces.into_iter()).as_bytes())?;
    folder.write_own(&own, &piece.encode_within(origin, bounds)).map(|()| index)
}

/// The name of a rank's piece, if a frame is in pieces: `fluid_00003.pvtu` has `fluid_00003_0.vtu`.
fn piece_name(index: &str, rank: usize) -> Option<String> {
    index.rsplit_once(".p").map(|(stem, extension)| format!("{stem}_{rank}.{extension}"))
}

/// The name of the frame that a file would be a piece of.
fn index_name(piece: &str) -> Option<String> {
    let (stem, rest) = piece.rsplit_once('_')?;
    Some(format!("{stem}.p{}", rest.split_once('.')?.1))
}

fn write_list(folder: &Folder, name: &str, frames: &[(f64, String)]) -> Result<(), Error> {
    let list = collection(frames.iter().map(|(time, file)| (*time, file.as_str())));
    folder.write(&format!("{name}.pvd"), list.as_bytes())
}
