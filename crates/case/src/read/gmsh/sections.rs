//! The sections of a Gmsh file.

use gareki_geometry::Vec3;

use super::Contents;
use super::cursor::{Cursor, Version};
use crate::read::{Fault, decode, quoted};

/// Physical groups that one surface may be in. Each holds a copy of its triangles.
const GROUPS_PER_SURFACE: usize = 64;

pub(super) fn read(mut cursor: Cursor) -> Result<Contents, Fault> {
    let mut contents = Contents::default();
    loop {
        let word = String::from_utf8_lossy(cursor.word());
        if word.is_empty() {
            return Ok(contents);
        }
        let Some(name) = word.strip_prefix('$') else {
            return Err(cursor.fault(format!("expected a section, found {}", quoted(&word))));
        };
        cursor.rest_of_line();
        let section = match (name, cursor.version) {
            ("PhysicalNames", _) => physical_names,
            ("Entities", Version::Four) => entities,
            ("Nodes", Version::Two) => nodes_2,
            ("Nodes", Version::Four) => nodes_4,
            ("Elements", Version::Two) => elements_2,
            ("Elements", Version::Four) => elements_4,
            ("PartitionedEntities", _) => {
                return Err(cursor.fault("the mesh is partitioned; save it whole"));
            }
            ("ParametricNodes", _) => {
                return Err(cursor.fault("parametric nodes are read only in format 4.1"));
            }
            _ => {
                cursor.skip_section(name)?;
                continue;
            }
        };
        section(&mut cursor, &mut contents)?;
        cursor.close_section(name)?;
    }
}

fn physical_names(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Fault> {
    for _ in 0..cursor.text::<u32>("a count")? {
        let (dimension, group): (u8, i32) = (cursor.text("a dimension")?, cursor.text("a tag")?);
        let name = decode(cursor.rest_of_line()).map_err(|fault| cursor.fault(fault.cause))?;
        if dimension == 2 {
            contents.surface_names.insert(group, name.trim().trim_matches('"').to_owned());
        }
    }
    Ok(())
}

fn entities(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Fault> {
    let mut counts = [0; 4];
    for count in &mut counts {
        *count = cursor.count("entities")?;
    }
    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let entity = cursor.int()?;
            skip(cursor, if dimension == 0 { 3 } else { 6 }, Cursor::real)?;
            // A negative group marks a reversed orientation, which is of no use here.
            let groups = (0..cursor.count("groups")?).map(|_| cursor.int().map(i32::saturating_abs));
            let groups = groups.collect::<Result<Vec<_>, _>>()?;
            if dimension > 0 {
                let bounding = cursor.count("entities")?;
                skip(cursor, bounding, Cursor::int)?;
            }
            if dimension == 2 {
                if groups.len() > GROUPS_PER_SURFACE {
                    return Err(cursor.fault(format!("a surface is in over {GROUPS_PER_SURFACE} groups")));
                }
                contents.surface_groups.insert(entity, groups);
            }
        }
    }
    Ok(())
}

fn nodes_2(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Fault> {
    for _ in 0..cursor.count("nodes")? {
        contents.nodes.push((cursor.size()?, point(cursor)?));
    }
    Ok(())
}

fn nodes_4(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Fault> {
    for _ in 0..blocks(cursor, "nodes")? {
        let (dimension, _entity, parametric) = (cursor.int()?, cursor.int()?, cursor.int()?);
        let parameters = if parametric == 0 { 0 } else { dimension.clamp(0, 3) as usize };
        let tags = (0..cursor.count("nodes")?).map(|_| cursor.size());
        for tag in tags.collect::<Result<Vec<_>, _>>()? {
            contents.nodes.push((tag, point(cursor)?));
            skip(cursor, parameters, Cursor::real)?;
        }
    }
    Ok(())
}

fn elements_2(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Fault> {
    // A binary file gives the kind and the number of tags once for a run of elements.
    let (mut kind, mut tags, mut left_in_run) = (0, 0, 0);
    for _ in 0..cursor.count("elements")? {
        if cursor.is_binary() {
            if left_in_run == 0 {
                (kind, left_in_run, tags) = (cursor.int()?, cursor.size()?, cursor.size()?);
            }
            left_in_run = left_in_run.saturating_sub(1);
            cursor.size()?;
        } else {
            (_, kind, tags) = (cursor.size()?, cursor.int()?, cursor.size()?);
        }
        let group = if tags > 0 { cursor.int()? } else { 0 };
        skip(cursor, tags.saturating_sub(1) as usize, Cursor::int)?;
        element(cursor, kind, Some(group).filter(|&group| group != 0).as_slice(), contents)?;
    }
    Ok(())
}

fn elements_4(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Fault> {
    for _ in 0..blocks(cursor, "elements")? {
        let (_dimension, entity, kind) = (cursor.int()?, cursor.int()?, cursor.int()?);
        let groups = contents.surface_groups.get(&entity).cloned().unwrap_or_default();
        for _ in 0..cursor.count("elements")? {
            cursor.size()?;
            element(cursor, kind, &groups, contents)?;
        }
    }
    Ok(())
}

/// Reads the head of a section of format 4.1, and returns its number of blocks.
fn blocks(cursor: &mut Cursor, things: &str) -> Result<usize, Fault> {
    let blocks = cursor.count("blocks")?;
    cursor.count(things)?;
    skip(cursor, 2, Cursor::size)?;
    Ok(blocks)
}

/// Reads the nodes of one element, of Gmsh's type number `kind`.
fn element(cursor: &mut Cursor, kind: i32, groups: &[i32], contents: &mut Contents) -> Result<(), Fault> {
    let unusable = |cursor: &Cursor, shapes: &str| {
        cursor.fault(format!("the mesh has {shapes}; only tetrahedra are read, so mesh without Recombine"))
    };
    // Corners that are kept, and all nodes.
    let (corners, nodes) = match kind {
        15 => (0, 1),
        1 => (0, 2),
        8 => (0, 3),
        3 | 26 => (0, 4),
        27 => (0, 5),
        28 => (0, 6),
        16 => (0, 8),
        10 => (0, 9),
        2 => (3, 3),
        9 => (3, 6),
        20 => (3, 9),
        21 => (3, 10),
        22 => (3, 12),
        23 | 24 => (3, 15),
        25 => (3, 21),
        4 => (4, 4),
        11 => (4, 10),
        29 => (4, 20),
        30 => (4, 35),
        31 => (4, 56),
        5 | 12 | 17 | 92 | 93 => return Err(unusable(cursor, "hexahedra")),
        6 | 13 | 18 => return Err(unusable(cursor, "prisms")),
        7 | 14 | 19 => return Err(unusable(cursor, "pyramids")),
        _ => return Err(cursor.fault(format!("elements of type {kind} are not read"))),
    };
    let mut tags = [0; 4];
    for tag in &mut tags[..corners] {
        *tag = cursor.size()?;
    }
    match corners {
        4 => contents.tetrahedra.push(tags),
        3 => {
            for &group in groups {
                contents.triangles.entry(group).or_default().push([tags[0], tags[1], tags[2]]);
            }
        }
        _ => {}
    }
    skip(cursor, nodes - corners, Cursor::size)
}

fn point(cursor: &mut Cursor) -> Result<Vec3, Fault> {
    Ok(Vec3::new(cursor.real()?, cursor.real()?, cursor.real()?))
}

fn skip<'a, T>(
    cursor: &mut Cursor<'a>,
    count: usize,
    value: fn(&mut Cursor<'a>) -> Result<T, Fault>,
) -> Result<(), Fault> {
    (0..count).try_for_each(|_| value(cursor).map(drop))
}
