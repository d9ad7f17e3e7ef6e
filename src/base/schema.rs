//! Derives the JSON Schema of a file format from the type that reads it.
//!
//! A schema must accept the files of every earlier release too, so a field that was added later is
//! optional.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde_json::Value;

/// The schema as the text of a file.
pub fn of<T: JsonSchema>() -> String {
    let plain = RecursiveTransform(|schema: &mut Schema| {
        if let Some(Value::String(text)) = schema.get_mut("description") {
            *text = without_links(text);
        }
    });
    let generator = SchemaSettings::draft2020_12().with_transform(plain).into_generator();
    format!("{:#}\n", generator.into_root_schema_for::<T>().as_value())
}

/// A doc comment with each link to a Rust item cut down to the item's name.
fn without_links(text: &str) -> String {
    let mut parts = text.split("[`");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let Some((name, mut rest)) = part.split_once("`]") else {
            plain.extend(["[`", part]);
            continue;
        };
        if rest.starts_with('(') {
            // The target of a link to a function may end in `()` itself.
            rest = rest.split_once(')').map_or(rest, |(_, after)| after.trim_start_matches(')'));
        }
        plain.extend(["`", name, "`", rest]);
    }
    plain
}

#[cfg(test)]
mod tests {
    #[test]
    fn links_lose_their_brackets_and_targets() {
        let text = "Of [`a`](crate::a), [`b`](crate::b()) and [`C`], as in `d[3]` (or not).";
        assert_eq!(super::without_links(text), "Of `a`, `b` and `C`, as in `d[3]` (or not).");
    }
}
