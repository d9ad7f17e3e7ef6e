//! Questions about one sum of products: is it always 1, and where is it 0?
//!
//! Each splits the sum on an input until it is unate, which means that no input occurs with both
//! values; then the answer can be read off. See Brayton, Hachtel, McMullen and
//! Sangiovanni-Vincentelli, "Logic Minimization Algorithms for VLSI Synthesis", 1984.

use super::{Product, Set, Work};

/// The steps that a product costs in one split: it is counted, filtered and copied.
pub const SPLIT_STEPS: usize = 12;
/// The most products of a complement.
const COMPLEMENT_PRODUCTS: usize = 20_000;
/// Splits inside one another before a complement is given up, which keeps the stack small.
const COMPLEMENT_DEPTH: usize = 400;

/// What is left of a sum inside `region`.
pub fn cofactor<'a>(sum: impl IntoIterator<Item = &'a Product>, region: &Product) -> Vec<Product> {
    sum.into_iter().filter_map(|product| product.within(region)).collect()
}

/// The literals of a sum whose complements also occur in it, and those whose complements do not.
pub fn binate_and_unate<'a>(sum: impl Iterator<Item = &'a Product>) -> (Set, Set) {
    let all = sum.fold(Set::default(), |mut all, product| {
        all.extend(&product.0);
        all
    });
    let partners = all.partners();
    (all.intersection(&partners), all.without(&partners))
}

/// A literal of the input among `choices` that the short products read most.
pub fn best_split<'a>(sum: impl Iterator<Item = &'a Product>, choices: &Set) -> usize {
    let mut inputs: Vec<usize> = choices.iter().map(|literal| literal / 2).collect();
    inputs.dedup();
    let place = |literal: usize| inputs.partition_point(|&input| input < literal / 2);
    let mut scores = vec![0u64; inputs.len()];
    for product in sum {
        let weight = 1 + (256 >> product.rank().min(8));
        product.0.intersection(choices).iter().for_each(|literal| scores[place(literal)] += weight);
    }
    let best = choices.iter().max_by_key(|&literal| scores[place(literal)]);
    best.expect("there is an input to split")
}

/// Whether `sum` is 1 in every state. `None` if the work runs out.
pub fn is_tautology(sum: Vec<Product>, work: &mut Work) -> Option<bool> {
    let mut pending = vec![sum];
    while let Some(mut sum) = pending.pop() {
        work.spend(1 + SPLIT_STEPS * sum.len())?;
        if sum.iter().any(|product| product.0.is_empty()) {
            continue;
        }
        // Rounding cannot take the volume of a tautology this far below 1.
        if sum.iter().map(|product| 0.5f64.powi(product.rank() as i32)).sum::<f64>() < 0.999 {
            return Some(false);
        }
        let (binate, unate) = binate_and_unate(sum.iter());
        if unate.is_empty() {
            let literal = best_split(sum.iter(), &binate);
            pending.extend([literal, literal ^ 1].map(|l| cofactor(&sum, &Product::single(l))));
        } else {
            // The worst case is that every unate literal is 0.
            sum.retain(|product| !product.0.meets(&unate));
            pending.push(sum);
        }
    }
    Some(true)
}

/// Grows `hull` until it contains each state of `region` in which `sum` is 0. `None` if the work
/// runs out.
pub fn enclose_gaps(
    sum: Vec<Product>,
    region: Product,
    hull: &mut Option<Product>,
    work: &mut Work,
) -> Option<()> {
    let mut pending = vec![(region, sum)];
    while let Some((region, sum)) = pending.pop() {
        if hull.as_ref().is_some_and(|hull| hull.contains(&region)) {
            continue;
        }
        work.spend(1 + SPLIT_STEPS * sum.len())?;
        let sum = cofactor(&sum, &region);
        if sum.iter().any(|product| product.0.is_empty()) {
            continue;
        }
        if let Some(literal) = sum.iter().find(|p| p.rank() == 1).and_then(|p| p.0.iter().next()) {
            pending.push((region.with(literal ^ 1), sum));
            continue;
        }
        let (binate, _) = binate_and_unate(sum.iter());
        if binate.is_empty() {
            // Without a product of one literal, a unate sum has gaps on both sides of each input.
            *hull = Some(hull.as_ref().map_or(region.clone(), |hull| hull.hull(&region)));
        } else {
            let literal = best_split(sum.iter(), &binate);
            pending.push((region.clone().with(literal), sum.clone()));
            pending.push((region.with(literal ^ 1), sum));
        }
    }
    Some(())
}

/// The complement of `sum`. `None` if it is too large, or the work runs out.
pub fn complement(sum: &[Product], work: &mut Work) -> Option<Vec<Product>> {
    complement_at(0, sum, work)
}

fn complement_at(depth: usize, sum: &[Product], work: &mut Work) -> Option<Vec<Product>> {
    work.spend(1 + SPLIT_STEPS * sum.len()).filter(|()| depth < COMPLEMENT_DEPTH)?;
    let Some(first) = sum.first() else { return Some(vec![Product::default()]) };
    if sum.iter().any(|product| product.0.is_empty()) {
        return Some(Vec::new());
    }
    let common = sum.iter().fold(first.clone(), |common, product| common.hull(product));
    if !common.0.is_empty() {
        let mut result = complement_at(depth + 1, &cofactor(sum, &common), work)?;
        result.extend(common.0.iter().map(|literal| Product::single(literal ^ 1)));
        return Some(result);
    }
    let singles = sum.iter().filter(|product| product.rank() == 1);
    let forced = Product(singles.flat_map(|product| product.0.iter()).map(|l| l ^ 1).collect());
    if !forced.meets(&forced) {
        return Some(Vec::new());
    } else if !forced.0.is_empty() {
        let rest = complement_at(depth + 1, &cofactor(sum, &forced), work)?;
        return Some(rest.iter().filter_map(|product| product.and(&forced)).collect());
    }
    let (binate, unate) = binate_and_unate(sum.iter());
    let literal = best_split(sum.iter(), if binate.is_empty() { &unate } else { &binate });
    let mut half =
        |literal| complement_at(depth + 1, &cofactor(sum, &Product::single(literal)), work);
    let halves = [half(literal)?, half(literal ^ 1)?];
    join(literal, &halves, work).filter(|result| result.len() <= COMPLEMENT_PRODUCTS)
}

/// The sum that is the first half where `literal` is 1, and the second where it is 0.
fn join(literal: usize, halves: &[Vec<Product>; 2], work: &mut Work) -> Option<Vec<Product>> {
    work.spend(halves[0].len() * halves[1].len())?;
    let (mut both, mut result) = (Vec::new(), Vec::new());
    for (side, half) in halves.iter().enumerate() {
        for product in half {
            // A product that lies in the other half too does not need the literal.
            if halves[1 - side].iter().any(|other| other.contains(product)) {
                both.push(product.clone());
            } else {
                result.push(product.clone().with(literal ^ side));
            }
        }
    }
    both.sort_unstable();
    both.dedup();
    result.append(&mut both);
    Some(result)
}
