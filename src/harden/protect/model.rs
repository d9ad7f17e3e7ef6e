//! A design as the choice of protection sees it: what each cell costs, and what it would save.

/// One instance that may be triplicated or swapped.
#[derive(Clone, Default)]
pub struct Unit {
    pub area: f64,
    /// Its part of the objective as it is, and that of all three copies if it is triplicated.
    pub errors: f64,
    pub residue: f64,
    pub is_register: bool,
    pub may_triple: bool,
    /// The area and the errors of each hardened variant.
    pub variants: Vec<(f64, f64)>,
    /// The part of its gain that counts. It falls while the unit is found on paths that are too long.
    pub trust: f64,
    /// Indices of the nets that it drives and reads.
    pub outputs: Vec<usize>,
    pub inputs: Vec<usize>,
}

/// An output of a unit.
#[derive(Clone, Default)]
pub struct Net {
    pub driver: usize,
    /// Each unit that reads it, with a bound on the part of its flips that are seen that way.
    pub readers: Vec<(usize, f64)>,
    /// Whether anything reads it that is no unit, such as an output.
    pub leaves: bool,
    /// It may lie inside a synchronizer, so it gets no voter: its driver and its readers are all
    /// triplicated, or none of them.
    pub is_direct: bool,
    /// The voters that can drive it in time.
    pub offers: Vec<Offer>,
}

/// One voter on one net.
#[derive(Clone, Copy, Default)]
pub struct Offer {
    pub voter: usize,
    pub area: f64,
    pub errors: f64,
}

#[derive(Clone, Default)]
pub struct Model {
    pub units: Vec<Unit>,
    pub nets: Vec<Net>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Plain,
    Variant(usize),
    Tripled,
}

/// The voters after a triplicated unit.
#[derive(Clone, Copy, Default)]
pub struct Votes {
    /// One that drives the net, with the part of its errors that counts.
    pub shared: Option<(Offer, f64)>,
    /// One for each copy of the readers. Its strikes are outvoted like theirs.
    pub own: Option<Offer>,
    /// Whether triplicated readers take the shared voter's output too, and not a copy each.
    pub is_for_all: bool,
}

/// Errors, and added area.
pub type Bill = [f64; 2];

/// A choice for each unit, with voters that suit a price of area.
#[derive(Clone)]
pub struct Plan<'a> {
    pub model: &'a Model,
    pub price: f64,
    pub choices: Vec<Choice>,
    /// For each net, the best voter to share, and the smallest.
    pub offers: Vec<[Offer; 2]>,
}

impl Unit {
    /// Without any voters.
    pub fn bill(&self, choice: Choice) -> Bill {
        let (area, errors) = match choice {
            Choice::Plain => (self.area, self.errors),
            Choice::Variant(index) => self.variants[index],
            Choice::Tripled => (3.0 * self.area, self.residue),
        };
        [self.errors - self.trust * (self.errors - errors), area - self.area]
    }

    /// The choices that keep it single.
    pub fn singles(&self) -> impl Iterator<Item = Choice> + use<> {
        [Choice::Plain].into_iter().chain((0..self.variants.len()).map(Choice::Variant))
    }
}

impl<'a> Plan<'a> {
    /// Each unit is plain. At a price of 0 no voter is shared where it need not be.
    pub fn new(model: &'a Model, price: f64) -> Self {
        let best = |net: &Net, key: &dyn Fn(&Offer) -> (f64, f64)| {
            let offers = net.offers.iter().copied();
            offers.reduce(|a, b| if key(&b) < key(&a) { b } else { a }).unwrap_or_default()
        };
        let offers = model.nets.iter().map(|net| {
            [best(net, &|o| (o.errors + price * o.area, o.area)), best(net, &|o| (o.area, 0.0))]
        });
        Self {
            model,
            price,
            choices: vec![Choice::Plain; model.units.len()],
            offers: offers.collect(),
        }
    }

    /// Triplicates the units for which that is possible and `wanted`.
    pub fn tripling(model: &'a Model, price: f64, wanted: impl Fn(usize) -> bool) -> Self {
        let mut plan = Self::new(model, price);
        let units = (0..model.units.len()).filter(|&at| model.units[at].may_triple && wanted(at));
        units.for_each(|at| plan.choices[at] = Choice::Tripled);
        plan
    }

    /// Takes back the triplication of each synchronizer that is not triplicated whole.
    pub fn settle(&mut self) {
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for net in self.model.nets.iter().filter(|net| net.is_direct) {
                let units = || net.readers.iter().map(|reader| reader.0).chain([net.driver]);
                if units().any(|unit| self.choices[unit] != Choice::Tripled) {
                    for unit in units() {
                        if self.choices[unit] == Choice::Tripled {
                            (self.choices[unit], is_settled) = (Choice::Plain, false);
                        }
                    }
                }
            }
        }
    }

    /// What three voters on a register's net save over one, at this price.
    pub fn saving_of_three(&self, net: usize) -> f64 {
        let [shared, small] = self.offers[net];
        shared.errors + self.price * (shared.area - 3.0 * small.area)
    }

    /// The voters of a net whose driver is triplicated. A register is voted, so that all its
    /// copies take the right value at the next edge.
    pub fn votes(&self, index: usize) -> Votes {
        let (net, [shared, small]) = (&self.model.nets[index], self.offers[index]);
        let outside = net.readers.iter().filter(|reader| self.choices[reader.0] != Choice::Tripled);
        let (count, part) = outside.fold((0, 0.0), |sum, reader| (sum.0 + 1, sum.1 + reader.1));
        let (leaves, enters) = (net.leaves || count > 0, count < net.readers.len());
        if !self.model.units[net.driver].is_register || net.is_direct {
            let part = if net.leaves { 1.0 } else { f64::min(part, 1.0) };
            return Votes {
                shared: leaves.then_some((shared, part)),
                own: None,
                is_for_all: false,
            };
        }
        let has_own = enters && (self.price == 0.0 || !leaves && self.saving_of_three(index) > 0.0);
        Votes {
            shared: (leaves || enters && !has_own).then_some((shared, 1.0)),
            own: has_own.then_some(small),
            is_for_all: !has_own,
        }
    }

    /// That of some units, with the voters after them.
    pub fn bill_of(&self, units: impl IntoIterator<Item = usize>) -> Bill {
        let [mut errors, mut area] = [0.0; 2];
        for index in units {
            let (unit, choice) = (&self.model.units[index], self.choices[index]);
            let own = unit.bill(choice);
            (errors, area) = (errors + own[0], area + own[1]);
            for &net in unit.outputs.iter().filter(|_| choice == Choice::Tripled) {
                let Votes { shared, own, .. } = self.votes(net);
                errors += shared.map_or(0.0, |(offer, part)| part * offer.errors);
                area += shared.map_or(0.0, |(offer, _)| offer.area);
                area += own.map_or(0.0, |offer| 3.0 * offer.area);
            }
        }
        [errors, area]
    }

    pub fn bill(&self) -> Bill {
        self.bill_of(0..self.choices.len())
    }

    /// By how much the bill would change with another choice for one unit.
    pub fn change(&mut self, unit: usize, choice: Choice) -> Bill {
        let drivers = self.model.units[unit].inputs.iter().map(|&net| self.model.nets[net].driver);
        let mut touched: Vec<usize> = drivers.chain([unit]).collect();
        touched.sort_unstable();
        touched.dedup();
        let before = self.bill_of(touched.iter().copied());
        let old = std::mem::replace(&mut self.choices[unit], choice);
        let after = self.bill_of(touched);
        self.choices[unit] = old;
        [after[0] - before[0], after[1] - before[1]]
    }
}
