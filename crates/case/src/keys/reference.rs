//! The declared keys as the Markdown of the reference page.

use super::{Absent, Key, Kind, Section};

/// A heading and a table for `case` and every section under it, each once, parents first.
pub(crate) fn reference(case: &'static Section) -> String {
    let mut page = String::new();
    write_section(case, None, 0, &mut Vec::new(), &mut page);
    page
}

fn write_section(section: &Section, tag: Option<&str>, depth: usize, done: &mut Vec<String>, page: &mut String) {
    let heading = heading(section, tag);
    if done.contains(&heading) {
        return;
    }
    *page += &format!("\n{} {heading}\n\n{}\n\n", if depth < 2 { "##" } else { "###" }, section.about);
    done.push(heading);
    *page += "| key | value | unit | default | meaning |\n|---|---|---|---|---|\n";
    page.extend(section.keys.iter().map(row));
    for included in section.includes {
        *page += &format!("\nThe keys of {} are written here too.\n", link(included, None));
    }
    for key in section.keys {
        for child in key.kind.sections() {
            write_section(child, tag_of(&key.kind), depth + 1, done, page);
        }
    }
    for included in section.includes {
        write_section(included, None, 1, done, page);
    }
}

fn tag_of(kind: &Kind) -> Option<&'static str> {
    match kind {
        Kind::Tagged(tag, _) => Some(tag),
        Kind::Named(item) => tag_of(item),
        _ => None,
    }
}

fn heading(section: &Section, tag: Option<&str>) -> String {
    tag.map_or(section.title.to_owned(), |tag| format!("{tag} = \"{}\"", section.title))
}

fn link(section: &Section, tag: Option<&str>) -> String {
    let heading = heading(section, tag);
    let kept = heading.chars().filter(|c| c.is_alphanumeric() || " _-".contains(*c));
    format!("[`{heading}`](#{})", kept.collect::<String>().to_lowercase().replace(' ', "-"))
}

fn row(key: &Key) -> String {
    let links: Vec<String> = key.kind.sections().into_iter().map(|section| link(section, tag_of(&key.kind))).collect();
    let value = match key.kind {
        Kind::Named(item @ Kind::Either(_)) => format!("for each name {}: {}", item.describe(), links.join(", ")),
        Kind::Either(_) if !links.is_empty() => format!("{}: {}", key.kind.describe(), links.join(", ")),
        _ if !links.is_empty() => links.join(" or "),
        _ => key.kind.describe(),
    };
    let default = match key.absent {
        Absent::Required => "required".to_owned(),
        Absent::Means(meaning) => meaning.to_owned(),
        Absent::Number(number) => format!("`{number}`"),
        Absent::Vector([x, y, z]) => format!("`[{x}, {y}, {z}]`"),
        Absent::Word(word) => format!("`\"{word}\"`"),
        Absent::Flag(flag) => format!("`{flag}`"),
        Absent::Defaults => String::new(),
    };
    format!("| `{}` | {value} | {} | {default} | {} |\n", key.name, key.unit, key.about)
}
