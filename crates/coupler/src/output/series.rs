//! The VTK series: a file for each frame, and the `.pvd` that lists them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::folder::{FRAMES, Folder, SERIES};
use super::views;
use super::vtk::collection;
use crate::{Error, Simulation};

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
    pub fn add_frame(&mut self, folder: &Folder, simulation: &Simulation) -> Result<(), Error> {
        let (solids, wet) = (simulation.solids(), simulation.fluid().is_some());
        let held = !simulation.is_flowing();
        // For each series: whether there is one, whether it still looks as it did, and its content.
        let views: [(bool, bool, views::View); SERIES.len()] = [
            (wet, held, views::fluid),
            (wet, held, views::surface),
            (!solids.is_empty(), solids.blocks().all(|block| !block.is_free() && !block.is_driven()), views::solids),
            (solids.joints().len() > 0, false, views::joints),
        ];
        let series = self.frames.par_iter_mut().zip(SERIES).zip(views).filter(|(_, (present, ..))| *present);
        series.try_for_each(|((frames, name), (_, unchanged, view))| {
            let file = match frames.last().filter(|_| unchanged) {
                Some((_, file)) => file.clone(),
                None => {
                    let piece = view(simulation);
                    let file = format!("{FRAMES}/{name}_{:05}.{}", frames.len(), piece.extension());
                    folder.write(&file, &piece.encode(simulation.origin())).map(|()| file)?
                }
            };
            frames.push((simulation.time(), file));
            write_list(folder, name, frames)
        })
    }

    /// Makes sure that every frame is on the disk.
    pub fn secure(&mut self, folder: &Folder) -> Result<(), Error> {
        let mut recent = self.frames.iter().flat_map(|frames| frames.iter().skip(self.secured));
        recent.try_for_each(|(_, file)| folder.secure(file))?;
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
        folder.frames().iter().filter(|file| !kept.contains(file.as_str())).try_for_each(|file| folder.remove(file))
    }

    fn files(&self) -> impl Iterator<Item = &str> {
        self.frames.iter().flatten().map(|(_, file)| file.as_str())
    }
}

fn write_list(folder: &Folder, name: &str, frames: &[(f64, String)]) -> Result<(), Error> {
    let list = collection(frames.iter().map(|(time, file)| (*time, file.as_str())));
    folder.write(&format!("{name}.pvd"), list.as_bytes())
}
