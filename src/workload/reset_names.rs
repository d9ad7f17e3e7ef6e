//! Tells from the name of a net whether it may be a reset or a scan enable.

/// Words that may stand after the name of a reset or a scan enable, and say that it is active at 0.
const LOW: [&str; 8] = ["n", "b", "l", "x", "z", "ni", "bar", "low"];
/// Words that may follow such a name, and say nothing of its level.
const NEUTRAL: [&str; 20] = [
    "i", "in", "p", "h", "q", "r", "s", "ff", "reg", "sync", "synced", "async", "pad", "pin",
    "buf", "ext", "int", "sys", "core", "main",
];
/// Words that mark a net as data about a reset or a test, as in `reset_count`.
const DATA: [&str; 19] = [
    "addr", "address", "val", "value", "vec", "vector", "data", "pc", "done", "cnt", "count",
    "counter", "state", "status", "cause", "mask", "level", "delay", "seen",
];
const SCANS: [&str; 8] =
    ["scanenable", "scanen", "scanmode", "scanshift", "testenable", "testen", "testmode", "testse"];

/// What a net does in a design that runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Reset,
    Scan,
}

/// What a name suggests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NameHint {
    pub role: Role,
    /// The level at which such a net is inactive.
    pub inactive: bool,
    /// Whether the name is unambiguous, as `rst_n` is. Names such as `clear` or `reset_irq` are
    /// often those of data.
    pub is_plain: bool,
}

impl NameHint {
    /// What `name` suggests, if anything. Only the last part of a path counts.
    pub fn of(name: &str) -> Option<Self> {
        let words = words(name.rsplit(['/', '.']).next()?);
        let words: Vec<&str> = words.split_whitespace().collect();
        if words.iter().any(|word| DATA.contains(word)) {
            return None;
        }
        let is_suffix = |word: &&str| LOW.contains(word) || NEUTRAL.contains(word);
        (0..words.len()).find_map(|at| {
            let two = words.get(at..at + 2).and_then(|two| scan(&two.concat()));
            let (hint, length) = match two {
                Some(hint) => (hint, 2),
                None => (scan(words[at]).or(reset(words[at])).or(vague(words[at]))?, 1),
            };
            let after = &words[at + length..];
            let is_low = words[..at].last() == Some(&"n") || after.iter().any(|w| LOW.contains(w));
            let is_last = after.iter().all(is_suffix);
            let is_plain = hint.is_plain && is_last;
            // `scan_in` is the data of a chain.
            let is_data = hint.role == Role::Scan && !hint.is_plain && after.contains(&"in");
            (!is_data).then_some(Self { inactive: hint.inactive || is_low, is_plain, ..hint })
        })
    }
}

/// In lower case with spaces between, from `sys_rst` as from `sysRst`.
fn words(name: &str) -> String {
    let (mut words, mut last) = (String::new(), ' ');
    for letter in name.chars() {
        if last.is_ascii_lowercase() && letter.is_ascii_uppercase() {
            words.push(' ');
        }
        words.push(if letter.is_ascii_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
        last = letter;
    }
    words
}

/// Whether the letters `after` a stem say that it is active at 0, if they are a suffix at all.
fn is_low(after: &str) -> Option<bool> {
    if LOW.contains(&after) { Some(true) } else { ["", "i"].contains(&after).then_some(false) }
}

fn reset(word: &str) -> Option<NameHint> {
    let (before, after) = word.split_once("reset").or_else(|| word.split_once("rst"))?;
    // The English words first, thirst, burst and worst contain `rst`.
    let is_english = ["fi", "thi", "bu", "wo"].iter().any(|start| before.ends_with(start));
    let inactive = is_low(after)? || ["n", "nt", "x"].contains(&before);
    (!is_english).then_some(NameHint { role: Role::Reset, inactive, is_plain: true })
}

fn scan(word: &str) -> Option<NameHint> {
    let inactive = SCANS.iter().find_map(|stem| is_low(word.strip_prefix(stem)?))?;
    Some(NameHint { role: Role::Scan, inactive, is_plain: true })
}

fn vague(word: &str) -> Option<NameHint> {
    let resets = ["clr", "clear", "init", "res", "por"].map(|stem| (stem, Role::Reset));
    let scans = ["scan", "se", "sce", "te", "tm"].map(|stem| (stem, Role::Scan));
    resets.into_iter().chain(scans).find_map(|(stem, role)| {
        let (before, after) = word.split_once(stem)?;
        let inactive = is_low(after)? || ["n", "x"].contains(&before);
        let fits = ["", "s", "a", "m", "n", "x"].contains(&before) && word != "sel";
        fits.then_some(NameHint { role, inactive, is_plain: false })
    })
}

pub fn is_reset_name(name: &str) -> bool {
    let is_reset = |word| reset(word).is_some();
    NameHint::of(name).is_some() && words(name).split_whitespace().any(is_reset)
}

#[cfg(test)]
mod tests {
    use super::{NameHint, Role};

    #[test]
    fn names_tell_resets_and_scan_enables_and_their_levels() {
        let expect = |names: &str, role, inactive, is_plain| {
            for name in names.split(' ') {
                assert_eq!(
                    NameHint::of(name),
                    Some(NameHint { role, inactive, is_plain }),
                    "{name}"
                );
            }
        };
        expect("reset RST sys_rst_i srst arst coreReset u1/rst_sync[1]", Role::Reset, false, true);
        expect("rst_n nrst n_reset HRESETn rst_ni RSTB cpu_rst_n_pad", Role::Reset, true, true);
        expect("clr sclr clear reset_irq init", Role::Reset, false, false);
        expect("scan_en test_en_i TestMode SCAN_ENABLE dft_scanen", Role::Scan, false, true);
        expect("scan_en_n scan_enb", Role::Scan, true, true);
        expect("se scan", Role::Scan, false, false);
        let data = "first hburst reset_addr[3] scan_in worst_case latest_entry rst_count sel rst/d";
        data.split(' ').for_each(|name| assert_eq!(NameHint::of(name), None, "{name}"));
    }
}
