use std::f64::consts::PI;

use super::formats::{self, FileOptions, SpectrumFile};
use super::irpp::{self, Volume};
use super::spectrum::Spectrum;
use super::{Curve, Environment, Particle, Technology, Weibull, geometric};
use crate::Result;
use crate::read::data::DataFile;

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found / wanted - 1.0).abs() <= tolerance, "{found} is not {wanted}");
}

/// Tabulates `f` at 100 points a decade.
fn spectrum(from: f64, to: f64, is_density: bool, f: impl Fn(f64) -> f64) -> Spectrum {
    let points: Vec<f64> = geometric(from, to, 100 * (to / from).log10() as usize).collect();
    let values = points.iter().map(|&x| f(x)).collect();
    Spectrum::new(points, values, is_density).unwrap()
}

fn by_parts(curve: &Curve, spectrum: &Spectrum) -> f64 {
    curve.steps().into_iter().map(|(at, height)| height * spectrum.above(at)).sum()
}

#[test]
fn a_power_law_integrates_exactly_from_two_rows() {
    for (power, above_3) in [(-3.0, (1.0 / 9.0 - 1e-4) / 2.0), (-1.0, (100.0f64 / 3.0).ln())] {
        let table = Spectrum::new(vec![1.0, 100.0], vec![1.0, 100f64.powf(power)], true).unwrap();
        assert_near(table.above(3.0), above_3, 1e-9);
        assert_eq!((table.above(0.1), table.above(101.0)), (table.above(1.0), 0.0));
    }
}

#[test]
fn a_curve_against_energy_meets_its_closed_form() {
    // With Φ(E) = e^(−E/50), a shape of 1 gives e^(−onset/50) · 50 / (50 + width).
    let weibull = Weibull { onset: 5.0, width: 20.0, shape: 1.0, saturation_cm2: 3.0 };
    let ramp = Curve::Points(vec![(10.0, 1.0), (60.0, 2.0)]);
    for (is_density, scale) in [(false, 1.0), (true, 0.02)] {
        let table = spectrum(0.1, 1e3, is_density, |e| scale * (-e / 50.0).exp());
        let wanted = 3.0 * (-0.1f64).exp() * 50.0 / 70.0;
        assert_near(by_parts(&Curve::Weibull(weibull), &table), wanted, 2e-4);
        assert_near(by_parts(&ramp, &table), 2.0 * (-0.2f64).exp() - (-1.2f64).exp(), 2e-4);
    }
}

#[test]
fn the_ground_spectrum_meets_its_closed_form() {
    // Each term of the fit is a Gaussian in ln E.
    let term = |c: f64, a: f64, b: f64| {
        let centre = (b + 1.0) / (2.0 * a);
        let tail = statrs::function::erf::erfc(a.sqrt() * (10f64.ln() - centre));
        3600.0 * c * 0.5 * (PI / a).sqrt() * (a * centre * centre).exp() * tail
    };
    let wanted = term(1.006e-6, 0.35, 2.1451) + term(1.011e-3, 0.4106, -0.667);
    assert_near(wanted, 12.74, 5e-4);
    let step = Curve::Points(vec![(10.0, 1.0)]);
    assert_near(Environment::open("ground:300").unwrap().rate(&step), 300.0 * wanted, 1e-4);
}

#[test]
fn chords_have_the_moments_of_a_convex_body() {
    for (side, depth) in [(1.0, 1.0), (40.0, 1.0), (0.2, 3.0)] {
        let (volume, size) = (Volume { side, depth }, side * side * depth);
        assert_near(volume.area_beyond(1e-9), side * (0.5 * side + depth), 1e-6);
        // Cauchy's mean chord is 4V/A, and Crofton's mean fourth power 12V²/(πA).
        let moment = |power| volume.chords().iter().map(|(l, area)| area * l.powi(power)).sum();
        assert_near(moment(1), size, 1e-3);
        assert_near(moment(4), 3.0 * size * size / PI, 2e-3);
    }
}

#[test]
fn irpp_meets_its_closed_form() {
    // With Φ(x) = 1/x only the mean chord counts, and at shape 2 and onset 0, ∫ dG/L = √π/width.
    let weibull = Weibull { onset: 0.0, width: 20.0, shape: 2.0, saturation_cm2: 1e-6 };
    let rate =
        irpp::rates_above(&weibull, 2e-4, &spectrum(1e-8, 1e8, false, |x| 1.0 / x), &[0.0])[0];
    assert_near(rate, 1e-6 * PI.sqrt() / 20.0, 1e-3);
}

#[test]
fn irpp_agrees_with_ions_fired_through_a_box() {
    let mut state = 1u64;
    let mut uniform = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    };
    let above = |x: f64| 1.0 / (1.0 + x * x);
    for (side, depth, shape) in [(5e-4, 1e-4, 1.5), (1e-4, 2e-4, 0.7)] {
        let weibull = Weibull { onset: 2.0, width: 10.0, shape, saturation_cm2: side * side };
        let surface = 2.0 * side * side + 4.0 * side * depth;
        let ions = 400_000;
        let mut sum = 0.0;
        for _ in 0..ions {
            // Enter by a face, chosen by its area, in a direction that follows the cosine law.
            let on_top = uniform() * surface < 2.0 * side * side;
            let sizes = if on_top { [side, side, depth] } else { [side, depth, side] };
            let (sine, azimuth) = (uniform().sqrt(), 2.0 * PI * uniform());
            let across = [sine * azimuth.cos(), sine * azimuth.sin()];
            let walls = [0, 1].map(|axis| uniform() * sizes[axis] / across[axis].abs());
            let chord = walls.into_iter().fold(sizes[2] / (1.0 - sine * sine).sqrt(), f64::min);
            let threshold = 2.0 + 10.0 * (-uniform().ln()).powf(1.0 / shape);
            sum += above(threshold * depth / chord);
        }
        let rate =
            irpp::rates_above(&weibull, depth, &spectrum(1e-3, 1e5, false, above), &[0.0])[0];
        assert_near(rate, surface / 4.0 * sum / f64::from(ions), 0.01);
    }
}

fn read(options: &str, text: &str) -> Result<SpectrumFile> {
    let name = format!("spectrum{options}");
    formats::read(&DataFile::new("spectrum", text)?, &FileOptions::split(&name)?.1)
}

const CREME: &str = " 1 orbit.LET    200 5\n %A comment\n 1.0E+03 1.0E+05  3  1 92 SILICON 200 5\n\n \
                     4.0000E+00  4.0000E-02\n 4.0000E-04\n";

fn spenvis(axis: &str, flux: &str, rows: [&str; 3], to_come: usize) -> String {
    let end = if to_come == 0 { "File" } else { "Block" };
    format!(
        "'*', 6, 1, 2, 0, 2, 2, 3, {to_come}\n'SPENVIS'\n'PRJ_HDR', -1,'Electrons, too'\n\
         'MIS_DUR', 1, 2.0E+00,'days'\n{axis}\n{flux}\n{}\n'End of {end}'\n",
        rows.join("\n")
    )
}

fn spenvis_let(to_come: usize) -> String {
    let axis = "'LET','MeV cm!u2!n g!u-1!n', 1,'Linear energy transfer'";
    let flux = "'IFlux','m!u-2!n sr!u-1!n', 1,'Integral fluence'";
    spenvis(axis, flux, ["1.0E+03, 691200", "1.0E+04, 6912", "1.0E+05, 69.12"], to_come)
}

#[test]
fn every_format_gives_the_same_spectrum() {
    // 4/x² per m², steradian and second above x.
    let above = |x: f64| 4.0 / (x * x) * 4.0 * PI * 0.36;
    let energy = "'Energy','MeV', 1,'Energy'";
    let rows = ["1, 8", "10, 8e-3", "100, 8e-6"];
    let flux = |of| format!("'DFlux','m!u-2!n sr!u-1!n s!u-1!n MeV!u-1!n', 1,'Flux of {of}'");
    let belts =
        spenvis(energy, &flux("protons"), rows, 1) + &spenvis(energy, &flux("electrons"), rows, 0);
    let differential = CREME.replace(" 5\n", " 6\n").replace("4.0000E+00", "8.0000E-03");
    let differential =
        differential.replace("4.0000E-02", "8.0000D-06").replace("4.0000E-04", "8.0000-009");
    for (options, text, particle) in [
        ("", CREME, Particle::Ions),
        ("", &differential, Particle::Ions),
        ("", "0 a.tfx 200 4\n1.0 100.0 3 1 2\n8 8e-3 8e-6\n\n5 5 5\n", Particle::Protons),
        ("", &spenvis_let(0), Particle::Ions),
        ("", &spenvis_let(0).replace('\n', ",,\n,,,\n"), Particle::Ions),
        (":block=2", &(spenvis_let(1).replace("6912", "7912") + &spenvis_let(0)), Particle::Ions),
        ("", &belts, Particle::Protons),
        ("", "LET (MeV cm2/mg),flux > LET (1/m2/sr/s)\n1,4\n10,0.04\n100,4e-4\n", Particle::Ions),
        (
            "",
            "Orbit 7;\n;\nLET [MeV·cm²/g];Flux [m⁻² sr⁻¹ s⁻¹]\n100.000;0,0004\n;\n1.000;4\n",
            Particle::Ions,
        ),
        (
            "",
            "energy (keV),neutron flux (1/(m2 sr s keV))\n1000,8e-3\n1e5,8e-9\n",
            Particle::Neutrons,
        ),
        ("", "Energy (MeV),Integral proton flux (1/m2/sr/s)\n1,4\n100,4e-4\n", Particle::Protons),
        (
            ":protons:mission=10s",
            "energy (MeV),fluence (1/m2/sr)\n1,40\n100,4e-3\n",
            Particle::Protons,
        ),
    ] {
        let found = read(options, text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(found.particle, particle, "{text}");
        let between = found.spectrum.above(2.0) - found.spectrum.above(50.0);
        assert_near(between, above(2.0) - above(50.0), 1e-9);
    }
}

#[test]
fn a_doubtful_spectrum_is_refused_with_its_cause() {
    let protons = "energy (MeV),flux (1/cm2/s)\n1,4\n2,3\n";
    for (options, text, words) in [
        ("", protons, "`--environment spectrum:protons`"),
        ("", &protons.replace("flux", "electrons"), "the headings `energy`, `flux`"),
        (":ions", protons, "against LET"),
        (":protons:mission=1y", protons, "needs no mission time"),
        (":protons", &protons.replace("/s)", ")"), "`--environment spectrum:protons:mission=5y`"),
        (":protons", &protons.replace(" (1/cm2/s)", ""), "`flux` has no unit"),
        (
            ":protons",
            &protons.replace("(MeV)", "(MeV cm2/mg)"),
            "is not a unit of the column `energy`",
        ),
        (":protons", &protons.replace("flux", "differential flux"), "is not a unit"),
        (":protons", &protons.replace("2,3", "2,5"), "cannot rise"),
        (":protons", &protons.replace("2,3", "1,3"), "repeats a point"),
        (":protons", &protons.replace("2,3", "2,-3"), "not negative"),
        (":protons", &protons.replace("2,3", ""), "two rows"),
        (":protons", CREME, "is a spectrum of ions"),
        ("", &CREME.replace("200 5", "200 9"), "type 9"),
        ("", &(spenvis_let(1) + &spenvis_let(0)), "`--environment spectrum:block=1`"),
        ("", &spenvis_let(0).replace(',', ";"), "a spreadsheet has replaced"),
        ("", &spenvis_let(1), "before its last block"),
        (":block=2", &spenvis_let(0), "no spectrum in a block 2"),
    ] {
        let error = read(options, text)
            .err()
            .unwrap_or_else(|| panic!("{text} is read"))
            .spelled(&crate::option::as_flags);
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_spectrum_that_does_not_span_the_curve_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("spectrum.csv");
    let weibull = Weibull { onset: 20.0, width: 20.0, shape: 1.0, saturation_cm2: 1e-6 };
    let protons = "energy (MeV),proton flux (1/cm2/s)";
    let density = "energy (MeV),proton flux (1/cm2/s/MeV)";
    let ions = "LET (MeV cm2/mg),flux (1/cm2/s)";
    for (header, rows, words) in [
        (protons, "1,100\n10,90", "ends at 10 MeV"),
        (protons, "1,100\n400,90", ""),
        (protons, "30,100\n400,1", "starts at 30 MeV"),
        (density, "1,100\n400,90", "ends at 400 MeV"),
        (density, "1,100\n1e4,1e-8", ""),
        (ions, "1,100\n10,90", "ends at 10 MeV"),
        (ions, "1,100\n100,1", ""),
        (ions, "1,100\n1e5,1e-6", "per g"),
    ] {
        std::fs::write(&path, format!("{header}\n{rows}\n")).unwrap();
        let curve =
            if header == ions { Curve::Volume(weibull, 1e-4) } else { Curve::Weibull(weibull) };
        let warning = Environment::open(path.to_str().unwrap()).unwrap().gap(&curve);
        assert!(warning.as_ref().is_none_or(|text| text.contains(words)), "{warning:?}");
        assert_eq!(warning.is_none(), words.is_empty(), "{header} {rows}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_never_read() {
    for text in [CREME, &spenvis_let(0)] {
        let whole = text.rfind("of File").map_or(text.len() - 1, |at| at + 2);
        (0..whole).for_each(|end| assert!(read("", &text[..end]).is_err(), "{}", &text[..end]));
    }
}

#[test]
fn the_published_schema_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/technology.schema.json");
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(path, Technology::json_schema()).unwrap();
    }
    let published = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(published == Technology::json_schema(), "run this test with UPDATE_SCHEMA=1");
}
