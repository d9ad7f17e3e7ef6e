//! Gives the memory macros of a design their models and their content.
//!
//! - `pins` finds what is on the pins of a black box.
//! - `families` knows OpenRAM and IHP macros by their pins. It makes a `model`.
//! - `wiring` turns a model into an array, wiring and registers of the netlist.
//! - `choice` finds the instances that images are given for, and `image` reads the files.

mod choice;
mod families;
mod image;
mod model;
mod pins;
mod wiring;

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::image::file_of;
use self::image::{Content, Images};
use self::model::Model;
use self::pins::Pins;
use super::Workload;
use crate::base::units::grouped;
use crate::base::wording::counted;
use crate::logic::Builder;
use crate::netlist::{InputFile, Netlist};
use crate::{Error, ErrorKind, Result};

/// The limit on the content of all memories together, in limbs of 64 bits.
const MOST_LIMBS: u64 = 1 << 24;

/// A design whose memories hold data.
#[derive(Clone, Debug)]
pub struct Attached<'a> {
    /// The nodes and registers that were there keep their numbers. The registers after those are
    /// the read data of memories.
    pub netlist: Cow<'a, Netlist>,
    /// What each of the netlist's memories holds at the start.
    pub contents: Vec<Vec<u64>>,
    /// One for each of the netlist's memories.
    pub used: Vec<MemoryUsed>,
    /// The images.
    pub files: Vec<InputFile>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// A memory that holds data, and where its model and its content came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct MemoryUsed {
    /// The path of the instance.
    pub instance: String,
    /// The macro or cell.
    pub cell: String,
    /// `OpenRAM`, `IHP`, `Yosys`, or `described` for a macro of the settings file.
    pub model: String,
    /// How many words it has.
    pub words: u32,
    /// The bits of a word.
    pub width: u32,
    /// The image as the user named it, if there is one.
    pub image: Option<String>,
    /// How many words the image gave, or without one, the netlist. The others start at 0.
    pub words_given: u32,
}

/// Gives each black box that has a model its array, and loads the images of `workload`.
pub fn attach<'a>(netlist: &'a Netlist, workload: &Workload) -> Result<Attached<'a>> {
    let (mut logic, mut models, mut warnings) = (Builder::default(), Vec::new(), Vec::new());
    for &instance in &netlist.black_boxes {
        let pins = Pins::of(netlist, instance);
        if let Some(model) = families::recognise(&pins, &mut logic, &mut warnings)? {
            models.push((pins, model));
        }
    }
    check_size(&models)?;
    let chosen = choice::images(netlist, &models, &workload.memory)?;
    let mut reads = models.iter().flat_map(|(_, model)| &model.reads);
    let has_unclocked_read = reads.any(|port| port.register.is_none());

    let (mut contents, mut used, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    let (mut attached, mut images) = (Cow::Borrowed(netlist), Images::default());
    for ((pins, mut model), image) in models.into_iter().zip(chosen) {
        wiring::add(attached.to_mut(), &mut logic, &pins, &model)?;
        let content = match image {
            Some(image) => images.load(image, &pins.path, model.shape)?,
            None => model.content.take().unwrap_or_else(|| Content::empty(model.shape)),
        };
        let memory = MemoryUsed {
            instance: pins.path.clone(),
            cell: pins.cell.to_owned(),
            model: model.name.to_owned(),
            words: model.shape.words,
            width: model.shape.width,
            image: image.map(|image| image.display().to_string()),
            words_given: content.words_given(),
        };
        notes.extend(memory.note_on_start());
        used.push(memory);
        contents.push(content.limbs);
    }
    if has_unclocked_read {
        wiring::refuse_loops(&attached)?;
    }
    let files = images.finish(&mut warnings)?;
    Ok(Attached { netlist: attached, contents, used, files, notes, warnings })
}

fn check_size(models: &[(Pins, Model)]) -> Result<()> {
    let mut limbs = 0;
    for (pins, Model { shape, .. }) in models {
        limbs += u64::from(shape.words) * shape.limbs() as u64;
        if limbs > MOST_LIMBS {
            return Err(too_large(&pins.path));
        }
    }
    Ok(())
}

fn too_large(instance: &str) -> Error {
    let most = grouped(MOST_LIMBS);
    let cause = format!("with `{instance}`, the memories exceed the limit of {most} words");
    let remedy = "a word counts once for each 64 bits; if the macro has fewer words than its \
                  address can name, give `words` in a [[macro]] of ionsight.toml";
    Error::new(ErrorKind::Limit, cause, remedy)
}

impl MemoryUsed {
    /// Says how many words start at 0 because nothing gave them a value.
    fn note_on_start(&self) -> Option<String> {
        let (name, all) = (&self.instance, counted(self.words as usize, "word"));
        let rest = grouped((self.words - self.words_given).into());
        (self.words_given < self.words).then(|| match (&self.image, self.words_given) {
            (None, 0) => format!("memory `{name}` has no image, so its {all} start at 0"),
            (image, _) => {
                let source = image.as_deref().unwrap_or("the netlist");
                format!("{source} leaves out {rest} of the {all} of `{name}`, which start at 0")
            }
        })
    }
}
