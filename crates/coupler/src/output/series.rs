//! The VTK series: a file for each frame, and the `.pvd` that lists them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::folder::{FRAMES, Folder, SERIES};
use super::views;
use super::vtk::collection;
use crate::{Error, Simulation};

/// The frames written so far: for each of [`SERIES`], their times and files.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Series([Vec<(f64, String)>; SERIES.len()]);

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
        let series = self.0.par_iter_mut().zip(SERIES).zip(views).filter(|(_, (present, ..))| *present);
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

    /// A frame file that is listed here and is not in the folder, if there is one.
    pub fn missing_file(&self, folder: &Folder) -> Option<&str> {
        self.files().find(|file| !folder.join(file).exists())
    }

    /// Takes the folder back to these frames: lists only them, then removes any later ones.
    pub fn rewind(&self, folder: &Folder) -> Result<(), Error> {
        for (name, frames) in SERIES.iter().zip(&self.0) {
            if folder.join(&format!("{name}.pvd")).exists() || !frames.is_empty() {
                write_list(folder, name, frames)?;
            }
        }
        let kept: std::collections::BTreeSet<&str> = self.files().collect();
        folder.frames().iter().filter(|file| !kept.contains(file.as_str())).try_for_each(|file| folder.remove(file))
    }

    fn files(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flatten().map(|(_, file)| file.as_str())
    }
}

fn write_list(folder: &Folder, name: &str, frames: &[(f64, String)]) -> Result<(), Error> {
    let list = collection(frames.iter().map(|(time, file)| (*time, file.as_str())));
    folder.write(&format!("{name}.pvd"), list.as_bytes())
}
