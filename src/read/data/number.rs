//! Numbers as spreadsheets write them: with a decimal point or comma, and thousands set apart.

/// The sign between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The finite value of `text`, if it is a number with this decimal sign.
    pub fn read(self, text: &str) -> Option<f64> {
        let (sign, grouping) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let text = text.replace('−', "-");
        let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let digits = mantissa.trim_start_matches(['+', '-']);
        let (whole, fraction) = digits.split_once(sign).unwrap_or((digits, ""));
        let groups: Vec<&str> = whole.split([grouping, ' ', '\'', '’']).collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3)
            && exponent.is_empty();
        let signs = &mantissa[..mantissa.len() - digits.len()];
        let value: f64 = format!("{signs}{}.{fraction}{exponent}", groups.concat()).parse().ok()?;
        ((groups.len() == 1 || is_grouped) && value.is_finite()).then_some(value)
    }

    /// The only decimal sign with which `text` is a number, if there is just one.
    pub fn shown_by(text: &str) -> Option<Self> {
        match (Self::Point.read(text), Self::Comma.read(text)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}

/// Splits a cell into its number and the unit after it, which may be empty.
pub fn split_unit(text: &str) -> (&str, &str) {
    let in_number = |&(at, c): &(usize, char)| match c {
        'e' | 'E' => text[at + 1..].starts_with(|c: char| c.is_ascii_digit() || "+-−".contains(c)),
        _ => c.is_ascii_digit() || "+-−.,'’ ".contains(c),
    };
    let end = text.char_indices().find(|next| !in_number(next)).map_or(text.len(), |(at, _)| at);
    (text[..end].trim_end(), &text[end..])
}
