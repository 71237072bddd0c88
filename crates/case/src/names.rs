//! Things that a case names in one place and refers to in another.

use std::collections::HashMap;

use crate::error::{Result, suggestion};
use crate::node::Node;

/// Names, numbered in the order of their definition.
pub(crate) struct Names<'a> {
    /// What they name, for messages.
    what: &'static str,
    in_order: Vec<&'a str>,
    numbers: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    /// Names that are known to differ, such as the keys of a table.
    pub fn new(what: &'static str, names: impl IntoIterator<Item = &'a str>) -> Self {
        let in_order: Vec<&str> = names.into_iter().collect();
        Self { what, numbers: in_order.iter().copied().zip(0..).collect(), in_order }
    }

    /// The keys of the table `case[what]`.
    pub fn of_table(case: &'a Node, what: &'static str) -> Self {
        Self::new(what, case.get(what).into_iter().flat_map(Node::entries).map(|(name, _)| name))
    }

    /// The `name` of each item of the list `case[what]`.
    pub fn of_list(case: &'a Node, what: &'static str) -> Result<Self> {
        let mut names = Self::new(what, []);
        for given in case.list(what).iter().map(|item| &item["name"]) {
            let name = given.text();
            let visible = !name.trim().is_empty() && !name.contains(char::is_control);
            given.require(visible, "a name cannot be empty, or hold a line break or another control character")?;
            let is_new = names.numbers.insert(name, names.in_order.len()).is_none();
            given.require(is_new, format_args!("there is a {what} named `{name}` already"))?;
            names.in_order.push(name);
        }
        Ok(names)
    }

    pub fn all(&self) -> &[&'a str] {
        &self.in_order
    }

    /// The number of the thing that `node` names.
    pub fn find(&self, node: &Node) -> Result<usize> {
        let name = node.text();
        self.numbers.get(name).copied().ok_or_else(|| {
            node.fault(format!("there is no {} named `{name}`; {}", self.what, suggestion(name, self.in_order.clone())))
        })
    }

    /// The rising numbers of everything that a name or a list of names selects. A `*` stands for any text.
    pub fn select(&self, node: &Node) -> Result<Vec<usize>> {
        let mut selected = Vec::new();
        for item in node.items() {
            let before = selected.len();
            if !self.numbers.contains_key(item.text()) {
                selected.extend((0..self.in_order.len()).filter(|&number| matches(item.text(), self.in_order[number])));
            }
            if selected.len() == before {
                selected.push(self.find(item)?);
            }
        }
        selected.sort_unstable();
        selected.dedup();
        Ok(selected)
    }
}

/// Whether `name` is `pattern` with any text in place of each `*`.
pub(crate) fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(head).and_then(|name| name.strip_suffix(tail));
    between.and_then(|name| middle.split('*').try_fold(name, |name, part| Some(name.split_once(part)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text() {
        assert!(
            matches("*", "") && matches("wall*", "wall") && matches("*_1", "wall_1") && matches("a*b*c", "a-b-b-c")
        );
        assert!(!matches("wall", "wall1") && !matches("a*a", "a") && !matches("a*c*b*", "abc"));
    }
}
