//! DEF: the die, its rows, and where its cells and pins are. Lengths are in the file's own units.

use std::ops::Range;

use super::data::DataFile;
use super::statements::Statements;
use crate::Result;

/// In the order in which a flip from top to bottom pairs them.
const ORIENTATION: [&str; 8] = ["N", "FS", "FN", "S", "E", "FW", "FE", "W"];

pub type Point = [i64; 2];
/// The lower left and the upper right corner.
pub type Rectangle = [Point; 2];

#[derive(Clone, Copy, PartialEq)]
pub struct Orientation(usize);

impl Orientation {
    pub fn name(self) -> &'static str {
        ORIENTATION[self.0]
    }

    /// Whether width and height change places.
    pub fn is_turned(self) -> bool {
        self.0 >= 4
    }

    /// The same, but upside down just if `row` is.
    pub fn in_row(self, row: Self) -> Self {
        Self(self.0 & !1 | row.0 & 1)
    }
}

pub struct Row<'t> {
    pub site: &'t str,
    pub origin: Point,
    pub orientation: Orientation,
    /// The sites along x and y, and their pitch if that is given.
    pub counts: Point,
    pub steps: Point,
}

#[derive(Clone)]
pub struct Position {
    /// The lower left corner, whatever the orientation.
    pub corner: Point,
    pub orientation: Orientation,
    /// Where those two are in the text.
    pub span: Range<usize>,
}

#[derive(Default)]
pub struct Component<'t> {
    pub name: &'t str,
    pub cell: &'t str,
    pub position: Option<Position>,
    /// Whether it is fixed, or bound to a region.
    pub stays: bool,
    /// The margin that other cells keep: left, below, right and above.
    pub halo: [i64; 4],
}

#[derive(Default)]
pub struct Def<'t> {
    /// In one micrometre.
    pub units: f64,
    pub divider: Option<char>,
    pub die: Option<Rectangle>,
    pub rows: Vec<Row<'t>>,
    pub components: Vec<Component<'t>>,
    pub pins: Vec<(&'t str, Point)>,
    /// The blockages of placement, and the regions.
    pub reserved: Vec<Rectangle>,
    /// The first wire of a signal, if it has any.
    pub routing: Option<Range<usize>>,
}

impl<'t> Def<'t> {
    pub fn parse(file: &'t DataFile) -> Result<Self> {
        let mut def = Self::default();
        def.file(&mut Statements::of(file)).map(|()| def)
    }

    fn file(&mut self, text: &mut Statements<'t>) -> Result<()> {
        loop {
            match &*text.next().to_ascii_uppercase() {
                "" => return Err(text.expected("`END DESIGN`")),
                "MACRO" | "LAYER" => return Err(text.expected("DEF, but this is a LEF")),
                "END" if !text.next_is("DESIGN") => {}
                "END" if self.units == 0.0 => {
                    return Err(text.expected("`UNITS DISTANCE MICRONS` before this"));
                }
                "END" => return Ok(()),
                "UNITS" => self.units = units(text)?,
                "DIVIDERCHAR" => {
                    self.divider = text.name()?.trim_matches('"').chars().next();
                    text.skipped()?;
                }
                "DIEAREA" => self.die = around(&points(text)?),
                "ROW" => self.rows.push(row(text)?),
                "PROPERTYDEFINITIONS" => text.block(Some(text.word))?,
                "BEGINEXT" => text.block(None)?,
                name @ ("COMPONENTS" | "PINS" | "NETS" | "SPECIALNETS" | "BLOCKAGES"
                | "REGIONS") => self.section(text, name)?,
                _ => text.skipped()?,
            }
        }
    }

    fn section(&mut self, text: &mut Statements<'t>, name: &str) -> Result<()> {
        text.skipped()?;
        while text.next_is("-") {
            match name {
                "COMPONENTS" => self.components.push(component(text)?),
                "PINS" => self.pins.extend(pin(text)?),
                "NETS" | "SPECIALNETS" => self.net(text, name == "NETS")?,
                _ if !text.next_is("PLACEMENT") && name == "BLOCKAGES" => text.skipped()?,
                _ => self.reserved.extend(points(text)?.chunks_exact(2).filter_map(around)),
            }
        }
        if text.is("END") {
            text.take(name)
        } else {
            Err(text.expected(&format!("`-` or `END {name}`")))
        }
    }

    /// A special net is a supply, unless it says otherwise.
    fn net(&mut self, text: &mut Statements, mut is_signal: bool) -> Result<()> {
        let (mut wire, mut last, mut in_subnet) = (None, "", false);
        while text.goes_on()? {
            let is_any = |words: &[&str]| words.iter().any(|it| text.is(it));
            if (last == "+" || in_subnet && last != "(")
                && is_any(&["ROUTED", "FIXED", "COVER", "NOSHIELD"])
            {
                wire.get_or_insert(text.span());
            }
            in_subnet = if last == "+" { text.is("SUBNET") } else { in_subnet };
            is_signal |= last.eq_ignore_ascii_case("USE") && is_any(&["SIGNAL", "CLOCK"]);
            last = text.word;
        }
        self.routing = self.routing.take().or(wire.filter(|_| is_signal));
        Ok(())
    }
}

/// The least rectangle that has all `points`.
pub fn around(points: &[Point]) -> Option<Rectangle> {
    let wider = |[low, high]: Rectangle, point: &Point| {
        [[0, 1].map(|at| low[at].min(point[at])), [0, 1].map(|at| high[at].max(point[at]))]
    };
    Some(points.iter().fold([*points.first()?; 2], wider))
}

fn units(text: &mut Statements) -> Result<f64> {
    text.take("DISTANCE").and_then(|()| text.take("MICRONS"))?;
    let units = Some(text.number()?).filter(|units| (1.0..=1e5).contains(units));
    let units = units.ok_or_else(|| text.expected("from 1 to 100000 units in a micrometre"))?;
    text.take(";").map(|()| units)
}

fn pair(text: &mut Statements) -> Result<Point> {
    Ok([text.number()?, text.number()?].map(|it| it.round() as i64))
}

/// What follows an opening bracket.
fn point(text: &mut Statements) -> Result<Point> {
    let point = pair(text)?;
    text.take(")").map(|()| point)
}

/// The points in the rest of the statement.
fn points(text: &mut Statements) -> Result<Vec<Point>> {
    let mut all = Vec::new();
    while !text.is(";") && text.goes_on()? {
        all.extend(text.is("(").then(|| point(text)).transpose()?);
    }
    Ok(all)
}

fn orientation(text: &mut Statements) -> Result<Orientation> {
    text.next();
    let found = ORIENTATION.iter().position(|name| text.is(name));
    found.map(Orientation).ok_or_else(|| text.expected("an orientation, such as N or FS"))
}

fn row<'t>(text: &mut Statements<'t>) -> Result<Row<'t>> {
    let (_, site, origin, orientation) =
        (text.name()?, text.name()?, pair(text)?, orientation(text)?);
    let mut row = Row { site, origin, orientation, counts: [1; 2], steps: [0; 2] };
    if text.next_is("DO") {
        row.counts =
            [text.number()?, text.take("BY").and_then(|()| text.number())?].map(|it| it as i64);
        if text.next_is("STEP") {
            row.steps = pair(text)?;
        }
    }
    text.skipped().map(|()| row)
}

/// What follows `PLACED`, `FIXED` or `COVER`.
fn position(text: &mut Statements) -> Result<Position> {
    text.take("(")?;
    let (start, corner, orientation) = (text.span().start, point(text)?, orientation(text)?);
    Ok(Position { corner, orientation, span: start..text.span().end })
}

fn component<'t>(text: &mut Statements<'t>) -> Result<Component<'t>> {
    let mut found = Component { name: text.name()?, cell: text.name()?, ..Component::default() };
    let mut is_keyword = false;
    while text.goes_on()? {
        match &*text.word.to_ascii_uppercase() {
            "-" => return Err(text.expected("`;` before this")),
            _ if !is_keyword => {}
            "PLACED" => found.position = Some(position(text)?),
            "FIXED" | "COVER" => (found.position, found.stays) = (Some(position(text)?), true),
            "REGION" => found.stays = true,
            "HALO" => found.halo = halo(text)?,
            _ => {}
        }
        is_keyword = text.is("+");
    }
    Ok(found)
}

fn halo(text: &mut Statements) -> Result<[i64; 4]> {
    let left = if text.next_is("SOFT") { text.number().ok() } else { text.word.parse().ok() };
    let left = left.filter(|it: &f64| it.abs() < 1e12).ok_or_else(|| text.expected("a number"))?;
    Ok([left, text.number()?, text.number()?, text.number()?].map(|it| it.max(0.0) as i64))
}

fn pin<'t>(text: &mut Statements<'t>) -> Result<Option<(&'t str, Point)>> {
    let (name, mut found, mut is_keyword) = (text.name()?, None, false);
    while text.goes_on()? {
        if is_keyword && ["PLACED", "FIXED", "COVER"].iter().any(|it| text.is(it)) {
            found = Some((name, position(text)?.corner));
        }
        is_keyword = text.is("+");
    }
    Ok(found)
}
