//! Patterns for names, such as `data[*]` and `u1/*`.

/// Whether all of `name` fits `pattern`, in which `*` stands for any text, slashes included, and
/// `?` for one character. Everything else is itself, so brackets are those of a bus.
pub fn matches(pattern: &str, name: &str) -> bool {
    wildmatch::WildMatch::new(pattern).matches(name)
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
