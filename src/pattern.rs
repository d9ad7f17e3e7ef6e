//! Patterns for names, such as `data[*]` and `u1/*`.

/// Whether all of `name` fits `pattern`, in which `*` stands for any text, slashes included, and
/// `?` for one character. Everything else is itself, so brackets are those of a bus.
pub fn matches(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.chars(), name.chars());
    // Only the last star ever has to take more.
    let mut after_star = None;
    loop {
        let before = name.clone();
        match (pattern.next(), name.next()) {
            (None, None) => return true,
            (Some('*'), _) => {
                name = before;
                after_star = Some((pattern.clone(), name.clone()));
            }
            (Some(wanted), Some(found)) if wanted == '?' || wanted == found => {}
            _ => {
                let Some((rest, taken)) = &mut after_star else { return false };
                if taken.next().is_none() {
                    return false;
                }
                (pattern, name) = (rest.clone(), taken.clone());
            }
        }
    }
}

/// Whether `pattern` can match more than one name.
pub fn has_wildcard(pattern: &str) -> bool {
    pattern.contains(['*', '?'])
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn stars_take_any_text_and_brackets_are_text() {
        for (pattern, name, expected) in [
            ("data[*]", "data[12]", true),
            ("data[*]", "data1", false),
            ("data[1]", "data1", false),
            ("data[?]", "data[12]", false),
            ("u1/*", "u1/u2/q[0]", true),
            ("u1/*", "u11/q", false),
            ("*a*ab", "aaxaab", true),
            ("*_n", "rst_n2", false),
            ("?ü*", "äü", true),
            ("*", "", true),
            ("", "a", false),
        ] {
            assert_eq!(matches(pattern, name), expected, "{pattern} on {name}");
        }
    }
}
