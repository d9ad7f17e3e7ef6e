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

/// In coulombs.
pub const CHARGE: Dimension = Dimension {
    name: "charge",
    example: "100fC",
    units: &[("fC", 1.0, -15), ("pC", 1.0, -12), ("nC", 1.0, -9)],
};

/// In farads.
pub const CAPACITANCE: Dimension = Dimension {
    name: "capacitance",
    example: "5fF",
    units: &[("fF", 1.0, -15), ("pF", 1.0, -12), ("nF", 1.0, -9)],
};

/// In volts.
pub const VOLTAGE: Dimension =
    Dimension { name: "voltage", example: "1.8V", units: &[("mV", 1.0, -3), ("V", 1.0, 0)] };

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

/// In events per hour.
pub const RATE: Dimension = Dimension {
    name: "rate",
    example: "1e-6/h",
    units: &[
        ("/s", 3600.0, 0),
        ("/min", 60.0, 0),
        ("/h", 1.0, 0),
        ("/d", 1.0 / 24.0, 0),
        ("/day", 1.0 / 24.0, 0),
        ("/y", 1.0 / HOURS_PER_YEAR, 0),
        ("FIT", 1.0, -9),
    ],
};

/// In hours.
pub const DURATION: Dimension = Dimension {
    name: "time",
    example: "10h",
    units: &[
        ("ps", 1.0 / 3600.0, -12),
        ("ns", 1.0 / 3600.0, -9),
        ("us", 1.0 / 3600.0, -6),
        ("ms", 1.0 / 3600.0, -3),
        ("s", 1.0 / 3600.0, 0),
        ("min", 1.0 / 60.0, 0),
        ("h", 1.0, 0),
        ("d", 24.0, 0),
        ("day", 24.0, 0),
        ("days", 24.0, 0),
        ("y", HOURS_PER_YEAR, 0),
        ("year", HOURS_PER_YEAR, 0),
        ("years", HOURS_PER_YEAR, 0),
    ],
};

/// In centimetres.
pub const LENGTH: Dimension = Dimension {
    name: "length",
    example: "1um",
    units: &[("nm", 1.0, -7), ("um", 1.0, -4), ("mm", 1.0, -1), ("cm", 1.0, 0)],
};

/// In MeV.
pub const ENERGY: Dimension = Dimension {
    name: "energy",
    example: "10MeV",
    units: &[("eV", 1.0, -6), ("keV", 1.0, -3), ("MeV", 1.0, 0), ("GeV", 1.0, 3)],
};

/// Linear energy transfer, in MeV·cm²/mg.
pub const LET: Dimension = Dimension {
    name: "LET",
    example: "10MeV*cm2/mg",
    units: &[("MeV*cm2/g", 1.0, -3), ("MeV*cm2/mg", 1.0, 0)],
};

/// In rad.
pub const DOSE: Dimension = Dimension {
    name: "dose",
    example: "100krad",
    units: &[
        ("rad", 1.0, 0),
        ("krad", 1.0, 3),
        ("Mrad", 1.0, 6),
        ("Gy", 100.0, 0),
        ("kGy", 100.0, 3),
        ("MGy", 100.0, 6),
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
        let plain = plain(text);
        let value = self.units.iter().find_map(|&(unit, multiplier, exponent)| {
            let number: f64 = plain.strip_suffix(unit)?.trim_end().parse().ok()?;
            Some(shift(number, exponent) * multiplier)
        });
        match value {
            Some(value) if value.is_finite() && value.is_sign_positive() => Ok(value),
            Some(_) => {
                Err(format!("{} is finite and not negative, such as {}", self.noun(), self.example))
            }
            None => Err(self.form()),
        }
    }

    /// `number` of `unit` in the base unit, if that is a unit of this dimension.
    pub fn convert(&self, number: f64, unit: &str) -> Option<f64> {
        let plain = plain(unit);
        let unit = plain.strip_prefix('1').filter(|rest| rest.starts_with('/')).unwrap_or(&plain);
        let &(_, multiplier, exponent) = self.units.iter().find(|known| known.0 == unit)?;
        Some(shift(number, exponent) * multiplier)
    }

    /// How such a quantity is written.
    pub fn form(&self) -> String {
        let (noun, units, example) = (self.noun(), self.unit_list(), self.example);
        format!("{noun} is a number and a unit ({units}), such as {example}")
    }

    /// The units, with commas between them.
    pub fn unit_list(&self) -> String {
        self.units.iter().map(|unit| unit.0).collect::<Vec<_>>().join(", ")
    }

    /// `a time`, `an area`.
    pub fn noun(&self) -> String {
        let article = if self.name.starts_with(['a', 'e', 'L']) { "an" } else { "a" };
        format!("{article} {}", self.name)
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

/// `text` with the signs of its unit as the tables above spell them.
fn plain(text: &str) -> String {
    let signs = text.trim().chars().filter_map(|c| match c {
        'µ' | 'μ' => Some('u'),
        '²' => Some('2'),
        '·' | '⋅' => Some('*'),
        '^' => None,
        _ => Some(c),
    });
    let joints = ["MeV cm2", "MeV-cm2", "MeV.cm2", "MeVcm2"];
    joints.iter().fold(signs.collect(), |text: String, joint| text.replace(joint, "MeV*cm2"))
}

/// A time in the largest unit, from picoseconds to years, of which it has a few.
pub fn duration(hours: f64) -> String {
    let units = [("years", HOURS_PER_YEAR), ("days", 24.0), ("h", 1.0), ("min", 1.0 / 60.0)];
    match units.iter().find(|(_, size)| hours >= 2.0 * size) {
        Some((unit, size)) => format!("{} {unit}", significant(hours / size, 4)),
        None => PULSE_TIME.show(hours * 3600.0),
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

fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// Six digits: more than an integral holds, and free of the last bits of a platform's logarithm.
pub fn rounded(value: f64) -> f64 {
    to_digits(value, 6)
}

/// `value` to the given number of significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = to_digits(value, digits);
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
        assert_eq!(RATE.parse("50FIT"), Ok(5e-8));
        assert_eq!(RATE.parse("1e-6/h"), Ok(1e-6));
        assert_eq!(DURATION.parse("15y"), Ok(131_490.0));
        assert_eq!(LENGTH.parse("1µm"), Ok(1e-4));
        assert_eq!(ENERGY.parse("2 keV"), Ok(0.002));
        assert_eq!(LET.parse("500 MeV·cm²/g"), Ok(0.5));
        assert_eq!(DOSE.parse("1kGy"), Ok(1e5));
        assert_eq!(RATE.convert(2.0, "1/s"), Some(7200.0));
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
        assert_eq!([0.001, 3.0, 87_660.0].map(duration), ["3.6 s", "3 h", "10 years"]);
        assert_eq!(significant(0.000012345, 3), "1.23e-5");
    }
}
