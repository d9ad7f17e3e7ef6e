//! The attributes with which a netlist asks tools to leave an instance, a net or a module alone.
//!
//! Each function takes the texts inside `(* *)`, any of which may hold several attributes.

const DONT_TOUCH: &str = "dont_touch";
const PROTECTING: [&str; 10] = [
    "keep",
    DONT_TOUCH,
    "size_only",
    "preserve",
    "noprune",
    "syn_keep",
    "syn_preserve",
    "syn_noprune",
    "async_reg",
    "mark_debug",
];

/// The attributes of one text. A comma in a string or in brackets divides nothing.
fn entries(text: &str) -> impl Iterator<Item = &str> {
    let (mut is_quoted, mut is_escaped, mut depth) = (false, false, 0);
    let divides = move |c: char| {
        match c {
            '"' if !is_escaped => is_quoted = !is_quoted,
            '(' | '{' if !is_quoted => depth += 1,
            ')' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
        c == ',' && !is_quoted && depth == 0
    };
    text.split(divides).map(str::trim)
}

/// The name of an attribute in lower case, and whether its value turns it on.
fn meaning(entry: &str) -> (String, bool) {
    let (name, value) = entry.split_once('=').unwrap_or((entry, "1"));
    (name.trim().to_ascii_lowercase(), is_on(value))
}

/// Whether `value` is anything but a zero, a `false` or a `no`.
pub fn is_on(value: &str) -> bool {
    let value = value.trim().trim_matches('"').trim().to_ascii_lowercase();
    // A number may have a width and a base, as in 32'd0.
    let digits = value.rsplit(['b', 'd', 'h']).next().unwrap_or_default();
    !matches!(&*value, "false" | "no" | "off") && digits.parse() != Ok(0u64)
}

/// Whether an attribute of this name is to reach later tools. `keep_hierarchy` protects no gate.
pub fn is_mark(name: &str) -> bool {
    PROTECTING.iter().chain(&["keep_hierarchy"]).any(|mark| mark.eq_ignore_ascii_case(name))
}

/// The marks among the attributes, one to a text.
pub fn among(texts: &[String]) -> Vec<String> {
    let all = texts.iter().flat_map(|text| entries(text));
    all.filter(|entry| is_mark(&meaning(entry).0)).map(str::to_owned).collect()
}

fn has_any(texts: &[String], names: &[&str]) -> bool {
    let mut all = texts.iter().flat_map(|text| entries(text)).map(meaning);
    all.any(|(name, is_on)| is_on && names.contains(&&*name))
}

pub fn protect(texts: &[String]) -> bool {
    has_any(texts, &PROTECTING)
}

/// Whether a net with these attributes may not even gain a reader.
pub fn freeze(texts: &[String]) -> bool {
    has_any(texts, &[DONT_TOUCH])
}

/// `text` with 0 or 1 as the value of any `dont_touch`. OpenROAD cannot link a word there.
pub fn portable(text: &str) -> String {
    let spelt = |entry: &str| match meaning(entry) {
        (name, is_on) if name == DONT_TOUCH => format!("{DONT_TOUCH} = {}", u8::from(is_on)),
        _ => entry.to_owned(),
    };
    entries(text).map(spelt).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_is_no_list_of_attributes() {
        let text = r#"src = "a\", keep, b", DONT_TOUCH = "FALSE""#;
        assert!(!protect(&[text.to_owned()]));
        assert_eq!(portable(text), r#"src = "a\", keep, b", dont_touch = 0"#);
    }
}
