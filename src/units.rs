//! Quantities with units, such as `100MHz` or `0.1/cm2/h`.

/// A kind of quantity, and the units that it may be written in.
pub struct Dimension {
    name: &'static str,
    example: &'static str,
    /// Each unit, and its size in the base unit as a multiplier and a power of ten.
    units: &'static [(&'static str, f64, i32)],
}

/// In hertz.
pub const FREQUENCY: Dimension = Dimension {
    name: "frequency",
    example: "100MHz",
    units: &[("Hz", 1.0, 0), ("kHz", 1.0, 3), ("MHz", 1.0, 6), ("GHz", 1.0, 9)],
};

/// In seconds.
pub const PULSE_TIME: Dimension = Dimension {
    name: "time",
    example: "250ps",
    units: &[
        ("fs", 1.0, -15),
        ("ps", 1.0, -12),
        ("ns", 1.0, -9),
        ("us", 1.0, -6),
        ("ms", 1.0, -3),
        ("s", 1.0, 0),
    ],
};

/// In square centimetres.
pub const AREA: Dimension = Dimension {
    name: "area",
    example: "20um2",
    units: &[
        ("nm2", 1.0, -14),
        ("um2", 1.0, -8),
        ("mm2", 1.0, -2),
        ("cm2", 1.0, 0),
        ("m2", 1.0, 4),
    ],
};

/// In particles per square centimetre and hour.
pub const FLUX: Dimension = Dimension {
    name: "flux",
    example: "0.1/cm2/h",
    units: &[
        ("/cm2/s", 3600.0, 0),
        ("/cm2/h", 1.0, 0),
        ("/cm2/d", 1.0 / 24.0, 0),
        ("/cm2/day", 1.0 / 24.0, 0),
        ("/cm2/y", 1.0 / HOURS_PER_YEAR, 0),
        ("/m2/s", 3600.0, -4),
        ("/m2/h", 1.0, -4),
    ],
};

/// As a fraction of 1.
pub const PERCENTAGE: Dimension =
    Dimension { name: "percentage", example: "0.5%", units: &[("%", 1.0, -2)] };

/// A Julian year.
pub const HOURS_PER_YEAR: f64 = 8766.0;
/// One FIT is one event in this many hours.
pub const HOURS_PER_FIT: f64 = 1e9;

impl Dimension {
    /// The value of `text` in the base unit. It is finite and not negative.
    pub fn parse(&self, text: &str) -> Result<f64, String> {
        let plain: String = text
            .trim()
            .chars()
            .filter_map(|c| match c {
                'µ' | 'μ' => Some('u'),
                '²' => Some('2'),
                '^' => None,
                _ => Some(c),
            })
            .collect();
        let value = self.units.iter().find_map(|&(unit, multiplier, exponent)| {
            let number: f64 = plain.strip_suffix(unit)?.trim_end().parse().ok()?;
            Some(shift(number, exponent) * multiplier)
        });
        let (name, example) = (self.name, self.example);
        match value {
            Some(value) if value.is_finite() && value.is_sign_positive() => Ok(value),
            Some(_) => Err(format!("a {name} is finite and not negative, such as {example}")),
            None => {
                let units: Vec<&str> = self.units.iter().map(|unit| unit.0).collect();
                let units = units.join(", ");
                Err(format!("a {name} is a number and a unit ({units}), such as {example}"))
            }
        }
    }

    /// `value` in the largest power-of-ten unit in which it is at least 1.
    pub fn show(&self, value: f64) -> String {
        let decimal = || self.units.iter().filter(|unit| unit.1 == 1.0);
        let fitting =
            decimal().filter(|unit| shift(value, -unit.2) >= 1.0).max_by_key(|unit| unit.2);
        let (unit, _, exponent) = fitting.or(decimal().next()).expect("there is a base unit");
        format!("{} {unit}", significant(shift(value, -exponent), 4))
    }
}

/// `value` times a power of ten, done in decimal so that `250ps` is exactly `2.5e-10`.
fn shift(value: f64, exponent: i32) -> f64 {
    let text = format!("{value:e}");
    let shifted = text.split_once('e').and_then(|(digits, old)| {
        format!("{digits}e{}", old.parse::<i32>().ok()? + exponent).parse().ok()
    });
    shifted.unwrap_or(value)
}

/// `value` to the given number of significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// A count with its thousands set apart.
pub fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_come_out_in_base_units() {
        assert_eq!(FREQUENCY.parse("1.5 GHz"), Ok(1.5e9));
        assert_eq!(PULSE_TIME.parse("250ps"), Ok(2.5e-10));
        assert_eq!(PULSE_TIME.parse("1e-9s"), Ok(1e-9));
        assert_eq!(AREA.parse("20µm²"), Ok(2e-7));
        assert_eq!(AREA.parse("3mm^2"), Ok(0.03));
        assert_eq!(FLUX.parse("2/cm2/s"), Ok(7200.0));
        assert_eq!(PERCENTAGE.parse("0.5%"), Ok(0.005));
    }

    #[test]
    fn anything_else_is_refused_with_an_example() {
        for text in ["100", "100mHz", "MHz", "-1MHz", "infHz", "NaNHz", "1,5MHz", "1e400Hz", ""] {
            assert!(FREQUENCY.parse(text).unwrap_err().contains("100MHz"), "{text}");
        }
    }

    #[test]
    fn values_are_shown_in_a_fitting_unit() {
        assert_eq!(FREQUENCY.show(1e8), "100 MHz");
        assert_eq!(PULSE_TIME.show(2.5e-10), "250 ps");
        assert_eq!(AREA.show(2e-7), "20 um2");
        assert_eq!(significant(0.000012345, 3), "1.23e-5");
    }
}
