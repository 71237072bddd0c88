//! The parts of a case that must stay the same when a run is resumed, by the names that `--set` gives them.

use gareki_coupler::Fingerprint;

use crate::node::{Node, Value};

/// These change how long a run is or what it is called, but none of its numbers.
const FREE: [&str; 4] = ["title", "time.end", "output.frames", "output.checkpoint_interval"];
/// In a longer list an item counts as one part, which keeps the checkpoints of generated cases small.
const ITEMISED: usize = 1000;

pub(crate) fn of(case: &Node) -> Fingerprint {
    let mut fingerprint = Fingerprint::default();
    case.entries().for_each(|(key, node)| add(key.to_owned(), node, &mut fingerprint));
    fingerprint
}

fn add(path: String, node: &Node, fingerprint: &mut Fingerprint) {
    match &node.value {
        _ if FREE.contains(&path.as_str()) => {}
        Value::Table(_) => node.entries().for_each(|(key, node)| add(format!("{path}.{key}"), node, fingerprint)),
        Value::List(items) if items.iter().all(|item| matches!(item.value, Value::Table(_))) => {
            for (index, item) in items.iter().enumerate() {
                let path = item
                    .get("name")
                    .map_or_else(|| format!("{path}.{index}"), |name| format!("{path}.{}", name.text()));
                if items.len() > ITEMISED { add_whole(path, item, fingerprint) } else { add(path, item, fingerprint) }
            }
            // The order numbers the blocks and the columns.
            let names: Vec<&str> = items.iter().filter_map(|item| item.get("name")).map(Node::text).collect();
            if !names.is_empty() {
                fingerprint.add(format!("[[{path}]] names and order"), names.join("\n").as_bytes());
            }
        }
        _ => add_whole(path, node, fingerprint),
    }
}

fn add_whole(path: String, node: &Node, fingerprint: &mut Fingerprint) {
    let mut bytes = Vec::new();
    encode(node, &mut bytes);
    fingerprint.add(path, &bytes);
}

/// Bytes that depend on the values alone, not on how they are written or in which order the keys come.
fn encode(node: &Node, bytes: &mut Vec<u8>) {
    match &node.value {
        Value::Number(number) => bytes.extend(number.to_le_bytes()),
        Value::Flag(flag) => bytes.push(u8::from(*flag)),
        Value::Text(text) => bytes.extend(text.bytes()),
        Value::List(items) => items.iter().for_each(|item| encode(item, bytes)),
        Value::Table(_) => {
            let mut entries: Vec<_> = node.entries().collect();
            entries.sort_unstable_by_key(|(key, _)| *key);
            for (key, node) in entries {
                bytes.extend(key.bytes());
                encode(node, bytes);
            }
        }
    }
    bytes.push(0);
}
