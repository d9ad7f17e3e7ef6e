//! The flux above each LET or energy, from a table.

use super::{geometric, is_physical};

/// A flux from all directions, per cm² and hour, against MeV·cm²/mg or MeV.
///
/// Between two points it is a power law, or a straight line where one of them is 0. No particle
/// lies below the first point. Those that an integral table has above its last are taken to be at it.
#[derive(Debug)]
pub struct Spectrum {
    points: Vec<f64>,
    integral: Vec<f64>,
    /// Empty if the table was integral.
    density: Vec<f64>,
}

/// What is wrong with a table, and in which of its rows.
#[derive(Debug)]
pub struct RowError {
    pub row: usize,
    pub cause: &'static str,
    pub remedy: &'static str,
}

impl Spectrum {
    /// From rows in rising or falling order, of the flux above each point or else of its density.
    pub fn new(
        mut points: Vec<f64>,
        mut values: Vec<f64>,
        is_density: bool,
    ) -> Result<Self, RowError> {
        let count = points.len();
        let falls = points.first() > points.last();
        if falls {
            points.reverse();
            values.reverse();
        }
        let error = |at: usize, cause, remedy| {
            Err(RowError { row: if falls { count - 1 - at } else { at }, cause, remedy })
        };
        if count < 2 {
            return error(0, "a spectrum needs two rows or more", "check that the file is whole");
        }
        for at in 0..count {
            if !(is_physical(points[at]) && points[at] > 0.0) {
                let cause = "an LET or an energy must be above 0 and of a physical size";
                return error(at, cause, "correct or remove the row");
            } else if !(0.0..1e50).contains(&values[at]) {
                let cause = "a flux must be of a physical size, and not negative";
                return error(at, cause, "correct or remove the row");
            } else if at > 0 && points[at] <= points[at - 1] {
                let remedy = "sort the rows, give each point once, and keep one spectrum in a file";
                return error(at, "this row is out of order, or repeats a point", remedy);
            } else if at > 0 && !is_density && values[at] > values[at - 1] * (1.0 + 1e-4) {
                let cause = "by its unit this is the flux above each point, which cannot rise";
                let remedy = "for a differential flux, write a unit per MeV or per (MeV cm2/mg)";
                return error(at, cause, remedy);
            }
        }
        if values.iter().all(|&value| value == 0.0) {
            return error(0, "every flux of this spectrum is 0", "check how the file was made");
        }
        if !is_density {
            return Ok(Self { points, integral: values, density: Vec::new() });
        }
        let mut spectrum = Self { points, integral: vec![0.0; count], density: values };
        for at in (0..count - 1).rev() {
            spectrum.integral[at] = spectrum.within(at, spectrum.points[at]);
        }
        Ok(spectrum)
    }

    /// Neutrons at sea level in New York, the reference of JESD89A, in the fit of Gordon et al.
    pub fn ground(multiplier: f64) -> Self {
        let per_second = |u: f64| {
            1.006e-6 * (-0.35 * u * u + 2.1451 * u).exp()
                + 1.011e-3 * (-0.4106 * u * u - 0.667 * u).exp()
        };
        let points: Vec<f64> = geometric(0.1, 1e5, 1200).collect();
        let density = points.iter().map(|mev| 3600.0 * multiplier * per_second(mev.ln())).collect();
        Self::new(points, density, true).expect("the fit is positive")
    }

    /// The least LET or energy of the table.
    pub fn start(&self) -> f64 {
        self.points[0]
    }

    /// The greatest LET or energy of the table, the flux that is taken to be at it, and about how
    /// much lies beyond it: a density is continued as 1/x².
    pub fn end(&self) -> (f64, f64, f64) {
        let last = self.points.len() - 1;
        let (end, counted) = (self.points[last], self.integral[last]);
        (end, counted, self.density.last().map_or(counted, |density| density * end))
    }

    pub fn above(&self, x: f64) -> f64 {
        match self.points.partition_point(|&point| point < x) {
            0 => self.integral[0],
            next if next == self.points.len() => 0.0,
            next => self.within(next - 1, x),
        }
    }

    /// The flux above `x`, which lies between the point `at` and the next.
    fn within(&self, at: usize, x: f64) -> f64 {
        let (x0, x1) = (self.points[at], self.points[at + 1]);
        let values = if self.density.is_empty() { &self.integral } else { &self.density };
        let (y0, y1) = (values[at], values[at + 1]);
        let power = (y0 > 0.0 && y1 > 0.0).then(|| (y1.ln() - y0.ln()) / (x1 / x0).ln());
        let y = match power {
            Some(power) => (y0.ln() + power * (x / x0).ln()).exp(),
            None => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        };
        if self.density.is_empty() {
            return y;
        }
        let span = (x1 / x).ln();
        self.integral[at + 1]
            + match power {
                Some(power) if ((power + 1.0) * span).abs() < 1e-7 => y * x * span,
                Some(power) => (y1 * x1 - y * x) / (power + 1.0),
                None => 0.5 * (y + y1) * (x1 - x),
            }
    }
}
