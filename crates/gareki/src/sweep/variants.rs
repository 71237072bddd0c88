//! The lists of values, and the runs that they make.

/// More runs than anyone waits for; such a product of lists is a slip.
const MOST_RUNS: usize = 10_000;
/// A longer folder name is cut short.
const NAME_LETTERS: usize = 48;

/// A key of the case and the values that it takes.
#[derive(Clone)]
pub struct Variation {
    pub key: String,
    pub values: Vec<String>,
}

impl Variation {
    /// Reads `KEY=A,B,C`. Commas inside brackets or quotes belong to a value.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (key, list) = text.split_once('=').ok_or("expected KEY=A,B,C, such as mesh.cell_size=1,0.5")?;
        let (mut depth, mut quote) = (0, None);
        let parts = list.split(|letter| {
            match (letter, quote) {
                ('"' | '\'', None) => quote = Some(letter),
                (_, Some(open)) if letter == open => quote = None,
                ('[' | '{', None) => depth += 1,
                (']' | '}', None) => depth -= 1,
                _ => {}
            }
            letter == ',' && depth == 0 && quote.is_none()
        });
        let values: Vec<String> = parts.map(|value| value.trim().to_owned()).collect();
        for (index, value) in values.iter().enumerate() {
            if value.is_empty() || values[..index].contains(value) {
                return Err(format!("value {} is empty or is listed twice", index + 1));
            }
        }
        Ok(Self { key: key.trim().to_owned(), values })
    }
}

/// One run: a value for each variation.
pub struct Variant<'a>(pub Vec<(&'a str, &'a str)>);

impl Variant<'_> {
    /// The changes to the case, as `--set` takes them.
    pub fn settings(&self) -> Vec<String> {
        self.0.iter().map(|(key, value)| format!("{key}={value}")).collect()
    }

    /// A name that depends on the values alone, so that a list can grow before a sweep is
    /// resumed. Where it cannot spell them out, a checksum tells it from its neighbours.
    pub fn folder(&self) -> String {
        let values: Vec<&str> = self.0.iter().map(|(_, value)| *value).collect();
        let is_safe = |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || ".-".contains(letter);
        let name = values.join("_");
        if name.len() <= NAME_LETTERS && values.concat().chars().all(is_safe) {
            return format!("run_{name}");
        }
        let start: String =
            name.chars().map(|letter| if is_safe(letter) { letter } else { '_' }).take(NAME_LETTERS).collect();
        format!("run_{start}_{:08x}", crc32fast::hash(values.join("\n").as_bytes()))
    }
}

/// Every combination of the values, with the first variation changing fastest.
pub fn combinations(variations: &[Variation]) -> Result<Vec<Variant<'_>>, String> {
    for (index, variation) in variations.iter().enumerate() {
        if variations[..index].iter().any(|earlier| earlier.key == variation.key) {
            return Err(format!("--vary names `{}` twice", variation.key));
        }
    }
    let count = variations.iter().fold(1_usize, |count, variation| count.saturating_mul(variation.values.len()));
    if count > MOST_RUNS {
        return Err(format!("these lists make {count} runs; the limit is {MOST_RUNS}"));
    }
    let variant = |mut number: usize| {
        let picks = variations.iter().map(|Variation { key, values }| {
            let value = &values[number % values.len()];
            number /= values.len();
            (key.as_str(), value.as_str())
        });
        Variant(picks.collect())
    };
    Ok((0..count).map(variant).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_own_commas_and_get_folders_of_their_own() {
        let lists = ["a.b=[1, 2],[1,2], 'x,y',../z", "c=1,-2.5"].map(|text| Variation::parse(text).unwrap());
        assert_eq!(lists[0].values, ["[1, 2]", "[1,2]", "'x,y'", "../z"]);
        let folders: std::collections::BTreeSet<_> =
            combinations(&lists).unwrap().iter().map(Variant::folder).collect();
        assert!(folders.len() == 8 && folders.iter().all(|name| !name.contains(['/', ' ', '\''])));
        assert_eq!(combinations(&lists[1..]).unwrap()[1].folder(), "run_-2.5");
    }
}
