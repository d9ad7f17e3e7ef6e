//! Compound units as spectra spell them: `1/cm2/s`, `m^-2 sr^-1 s^-1`, `p/(cm2 s MeV)`, or with
//! SPENVIS's `m!u-2!n`.
//!
//! All that follows a slash is in the denominator. A unit that means anything else has the wrong
//! dimension, and is refused.

use std::f64::consts::PI;

use crate::base::units::{DURATION, ENERGY, LENGTH};

/// The powers of length, time, energy, mass and solid angle.
type Powers = [i32; 5];

const OF_ENERGY: Powers = [0, 0, 1, 0, 0];
const OF_LET: Powers = [2, 0, 1, -1, 0];

/// A unit: its size in centimetres, hours, MeV, milligrams and whole spheres, and its dimension.
#[derive(Clone, Copy)]
struct Unit(f64, Powers);

impl Unit {
    const ONE: Self = Self(1.0, [0; 5]);

    fn times(self, other: Self, power: i32) -> Self {
        let sum = |at: usize| self.1[at].saturating_add(other.1[at].saturating_mul(power));
        Self(self.0 * other.0.powi(power), std::array::from_fn(sum))
    }

    fn named(word: &str) -> Option<Self> {
        let base = |at: usize| move |size| Self(size, std::array::from_fn(|i| i32::from(i == at)));
        match word.to_lowercase().trim_end_matches('s') {
            "#" | "particle" | "part" | "p" | "n" | "ion" | "proton" | "neutron" | "count"
            | "nuc" | "nucleon" | "nuclei" => Some(Self::ONE),
            "sr" | "ster" | "steradian" => Some(base(4)(0.25 / PI)),
            "sec" | "second" => Self::named("s"),
            "hr" | "hour" => Self::named("h"),
            "yr" => Self::named("y"),
            // `meV` is another unit, and is refused.
            "mev" if word != "meV" => Some(base(2)(1.0)),
            "kev" => Some(base(2)(1e-3)),
            _ if word.len() <= 3 && word.bytes().all(|letter| letter.is_ascii_uppercase()) => {
                Self::named(&word.to_ascii_lowercase())
            }
            _ => match word {
                "m" => Some(base(0)(100.0)),
                "g" => Some(base(3)(1000.0)),
                "mg" => Some(base(3)(1.0)),
                _ => [LENGTH, DURATION, ENERGY]
                    .iter()
                    .enumerate()
                    .find_map(|(at, dimension)| dimension.convert(1.0, word).map(base(at))),
            },
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let superscripts = [("⁻", "-"), ("−", "-"), ("¹", "1"), ("²", "2"), (" per ", "/")];
        let marks = ["!u", "!U", "!n", "!N", "**", "^", "{", "}", "$"].map(|mark| (mark, ""));
        let spelt = marks.iter().chain(&superscripts);
        let text = spelt.fold(format!(" {text}"), |text, (from, to)| text.replace(from, to));
        let mut rest = text.as_str();
        // No unit is long, and this bounds the depth of brackets.
        (text.len() < 200).then(|| Self::product(&mut rest))?.filter(|_| rest.is_empty())
    }

    /// Takes factors off `rest`, up to its end or a closing bracket.
    fn product(rest: &mut &str) -> Option<Self> {
        let (mut product, mut side) = (Self::ONE, 1);
        loop {
            *rest = rest.trim_start_matches([' ', '*', '·', '⋅', '.', '-', '_']);
            let factor = if rest.is_empty() || rest.starts_with([')', ']']) {
                return Some(product);
            } else if let Some(after) = rest.strip_prefix('/') {
                (*rest, side) = (after, -1);
                continue;
            } else if let Some(inside) = rest.strip_prefix(['(', '[']) {
                *rest = inside;
                let inner = Self::product(rest)?;
                *rest = rest.strip_prefix([')', ']'])?;
                inner
            } else if rest.starts_with("1/") || rest.starts_with("1 /") {
                *rest = &rest[1..];
                continue;
            } else {
                let word = take(rest, |_, c| c.is_alphabetic() || c == '#');
                Self::named(Some(word).filter(|word| !word.is_empty())?)?
            };
            let is_negative =
                rest.strip_prefix('-').is_some_and(|r| r.starts_with(char::is_numeric));
            let power = take(rest, |at, c| c.is_ascii_digit() || (at == 0 && is_negative));
            let power: i8 = if power.is_empty() { 1 } else { power.parse().ok()? };
            product = product.times(factor, side * i32::from(power));
        }
    }
}

/// Takes off `rest` the characters at its start that are `wanted`.
fn take<'a>(rest: &mut &'a str, wanted: impl Fn(usize, char) -> bool) -> &'a str {
    let end = rest.char_indices().find(|&(at, c)| !wanted(at, c)).map_or(rest.len(), |(at, _)| at);
    let taken;
    (taken, *rest) = rest.split_at(end);
    taken
}

/// What a spectrum is tabulated against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Let,
    Energy,
}

/// The meaning of a flux's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FluxUnit {
    /// In particles from all directions per cm² and hour, and per unit of the axis if a density.
    pub size: f64,
    pub is_density: bool,
    /// It has no time: the particles are those of a whole mission.
    pub is_fluence: bool,
}

impl Axis {
    fn powers(self) -> Powers {
        if self == Self::Let { OF_LET } else { OF_ENERGY }
    }

    /// The size of the unit `text` in MeV·cm²/mg or in MeV.
    pub fn size(self, text: &str) -> Option<f64> {
        Unit::parse(text).filter(|unit| unit.1 == self.powers()).map(|unit| unit.0)
    }

    /// The meaning of `text` as the unit of a flux against this axis.
    pub fn flux(self, text: &str) -> Option<FluxUnit> {
        let unit = Unit::parse(text)?;
        let is_density = unit.1[2] != 0;
        let integral = unit.times(Unit(1.0, self.powers()), i32::from(is_density));
        let [-2, time @ (-1 | 0), 0, 0, -1 | 0] = integral.1 else { return None };
        Some(FluxUnit { size: unit.0, is_density, is_fluence: time == 0 })
    }

    /// Units of the axis and of a flux against it, for a remedy.
    pub fn examples(self) -> [&'static str; 2] {
        match self {
            Self::Let => ["MeV cm2/mg", "1/m2/sr/s, or if differential 1/m2/sr/s/(MeV cm2/mg)"],
            Self::Energy => ["MeV", "1/cm2/s, or if differential 1/cm2/s/MeV"],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_unit_agree() {
        let sphere = 4.0 * PI * 3600.0 / 1e4;
        for (axis, text, size, is_density) in [
            (Axis::Let, "1/m2/sr/s", sphere, false),
            (Axis::Let, "particles/m**2-s-sr", sphere, false),
            (Axis::Let, "m⁻² sr⁻¹ s⁻¹", sphere, false),
            (Axis::Let, "m!u-2!n sr!u-1!n s!u-1!n (MeV cm!u2!n g!u-1!n)!u-1!n", 1e3 * sphere, true),
            (Axis::Energy, "n/(cm^2 s keV)", 3.6e6, true),
            (Axis::Energy, "1/CM2/S/MEV", 3600.0, true),
            (Axis::Energy, "per cm2 per day", 1.0 / 24.0, false),
        ] {
            let unit = axis.flux(text).expect(text);
            assert!((unit.size / size - 1.0).abs() < 1e-12, "{text}");
            assert_eq!((unit.is_density, unit.is_fluence), (is_density, false), "{text}");
        }
        assert_eq!(Axis::Let.size("MeV-cm2/g"), Some(1e-3));
    }

    #[test]
    fn a_unit_of_something_else_is_refused() {
        for text in ["", "MeV", "1/cm/s", "1/cm2/s/MeV", "10/cm2/s", "1/(cm2 s", "cm2/s", "1/in2/s"]
        {
            assert_eq!(Axis::Let.flux(text), None, "{text}");
        }
    }
}
