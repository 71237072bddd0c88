//! How keys are declared.
//!
//! Each part of the case file lists its keys once, as a static [`Section`] beside the code that reads them. That one
//! declaration checks the input, supplies the defaults, and writes the JSON schema and the reference page, so the four
//! cannot disagree.

mod check;
mod reference;
mod schema;

use crate::read;

pub(crate) use check::check;
pub(crate) use reference::reference;
pub(crate) use schema::schema;

/// A table of the case file.
pub(crate) struct Section {
    /// Its heading in the reference; for a variant of [`Kind::Tagged`], the tag's value.
    pub title: &'static str,
    pub about: &'static str,
    pub keys: &'static [Key],
    /// Sections whose keys may be written in this one too.
    pub includes: &'static [&'static Section],
}

impl Section {
    pub const fn new(title: &'static str, about: &'static str, keys: &'static [Key]) -> Self {
        Self { title, about, keys, includes: &[] }
    }

    pub const fn including(mut self, sections: &'static [&'static Section]) -> Self {
        self.includes = sections;
        self
    }

    /// Its own keys, then the included ones.
    pub fn all_keys(&self) -> impl Iterator<Item = &'static Key> {
        self.keys.iter().chain(self.includes.iter().flat_map(|section| section.keys))
    }
}

pub(crate) struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub unit: &'static str,
    pub absent: Absent,
    pub about: &'static str,
}

/// A key that must be given, until one of the methods says otherwise. `unit` is empty where there is none.
pub(crate) const fn key(name: &'static str, kind: Kind, unit: &'static str, about: &'static str) -> Key {
    Key { name, kind, unit, absent: Absent::Required, about }
}

impl Key {
    /// May be left out, with no value in its place.
    pub const fn optional(self) -> Self {
        self.otherwise("")
    }

    /// May be left out; `meaning` tells the reader what then holds.
    pub const fn otherwise(self, meaning: &'static str) -> Self {
        self.or(Absent::Means(meaning))
    }

    pub const fn or(mut self, absent: Absent) -> Self {
        self.absent = absent;
        self
    }
}

/// What happens when a key is left out. All but the first two put a value in its place.
#[derive(Clone, Copy)]
pub(crate) enum Absent {
    Required,
    Means(&'static str),
    Number(f64),
    Vector([f64; 3]),
    Word(&'static str),
    Flag(bool),
    /// A table with all its own defaults.
    Defaults,
}

/// What a value may be.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Number(Range),
    /// A whole number between two bounds, both allowed.
    Count(usize, usize),
    Flag,
    Text,
    /// The name of a file, relative to the case file.
    File,
    Word(&'static [&'static str]),
    /// A list of exactly this many.
    Row(&'static Kind, usize),
    /// A list of at least this many.
    List(&'static Kind, usize),
    Table(&'static Section),
    /// A table whose keys are names of the user's choosing.
    Named(&'static Kind),
    /// A table in which the value of one key picks, by title, the section that holds the other keys.
    Tagged(&'static str, &'static [&'static Section]),
    /// Alternatives of different TOML types.
    Either(&'static [Kind]),
}

/// The numbers that make sense for a key.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
    /// Whether `low` and `high` themselves are allowed.
    pub closed: [bool; 2],
}

/// No physical input is larger, and products of a few such numbers still fit in floating point.
const LARGEST: f64 = 1e20;
/// Nor is any that must be positive smaller.
const SMALLEST: f64 = 1e-20;

pub(crate) const fn between(low: f64, high: f64, closed: [bool; 2]) -> Kind {
    Kind::Number(Range { low, high, closed })
}

pub(crate) const REAL: Kind = between(f64::NEG_INFINITY, f64::INFINITY, [false; 2]);
pub(crate) const POSITIVE: Kind = between(0.0, f64::INFINITY, [false; 2]);
pub(crate) const NON_NEGATIVE: Kind = between(0.0, f64::INFINITY, [true, false]);
pub(crate) const POISSON: Kind = between(-1.0, 0.5, [false; 2]);
pub(crate) const VECTOR: Kind = Kind::Row(&REAL, 3);
pub(crate) const COORDINATE: Kind = between(-read::limits::COORDINATE, read::limits::COORDINATE, [true; 2]);
pub(crate) const POINT: Kind = Kind::Row(&COORDINATE, 3);
pub(crate) const LENGTH: Kind = between(0.0, read::limits::COORDINATE, [false, true]);
pub(crate) const NAMES: Kind = Kind::Either(&[Kind::Text, Kind::List(&Kind::Text, 1)]);

impl Range {
    fn contains(&self, number: f64) -> bool {
        (number > self.low || self.closed[0] && number == self.low)
            && (number < self.high || self.closed[1] && number == self.high)
    }

    /// The bounds as the end of a phrase that starts with "number".
    fn describe(&self) -> String {
        let low = format!(" {} {}", if self.closed[0] { "≥" } else { ">" }, self.low);
        let high = format!(" {} {}", if self.closed[1] { "≤" } else { "<" }, self.high);
        let bounds = [(self.low, low), (self.high, high)].into_iter().filter(|(bound, _)| is_telling(*bound));
        bounds.map(|(_, text)| text).collect::<Vec<_>>().join(" and")
    }
}

/// Whether a bound says something about the key, rather than only keeping absurd numbers out.
fn is_telling(bound: f64) -> bool {
    bound.abs() < read::limits::COORDINATE
}

impl Kind {
    /// What the value must be, for messages and the reference.
    fn describe(&self) -> String {
        match self {
            Kind::Number(range) => format!("a number{}", range.describe()),
            Kind::Count(low, high) => format!("a whole number from {low} to {high}"),
            Kind::Flag => "true or false".to_owned(),
            Kind::Text => "text".to_owned(),
            Kind::File => "a file name".to_owned(),
            Kind::Word(words) => words.iter().map(|word| format!("\"{word}\"")).collect::<Vec<_>>().join(" or "),
            Kind::Row(Kind::Number(range), length) => format!("{length} numbers{}", range.describe()),
            Kind::Row(item, length) => format!("a list of {length}, each {}", item.describe()),
            Kind::List(Kind::Table(_), _) => "a list of tables".to_owned(),
            Kind::List(item, 0 | 1) => format!("a list, each item {}", item.describe()),
            Kind::List(item, least) => format!("a list of {least} or more, each {}", item.describe()),
            Kind::Table(_) | Kind::Tagged(..) => "a table".to_owned(),
            Kind::Named(_) => "a table of names".to_owned(),
            Kind::Either(kinds) => kinds.iter().map(Kind::describe).collect::<Vec<_>>().join(", or "),
        }
    }

    /// The sections that a value of this kind may be.
    fn sections(&self) -> Vec<&'static Section> {
        match self {
            Kind::Table(section) => vec![section],
            Kind::Tagged(_, variants) => variants.to_vec(),
            Kind::Row(item, _) | Kind::List(item, _) | Kind::Named(item) => item.sections(),
            Kind::Either(kinds) => kinds.iter().flat_map(Kind::sections).collect(),
            _ => Vec::new(),
        }
    }
}
