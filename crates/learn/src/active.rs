//! Which epochs to ask about (Wu 2017, Algorithm 3).

use std::collections::BinaryHeap;

use rand::RngExt;

/// The `count` candidates nearest the boundary, the nearest first. Ties go to the lower index.
pub(crate) fn most_uncertain(scores: &[f64], candidates: &[usize], count: usize) -> Vec<usize> {
    smallest(candidates, count, |epoch| scores[epoch].abs())
}

/// Random queries. The order is drawn once, so asking twice gives the same epochs.
pub(crate) struct RandomOrder(Vec<f64>);

impl RandomOrder {
    pub fn new(epochs: usize, seed: u64) -> Self {
        let mut rng = crate::seed::generator(seed);
        Self((0..epochs).map(|_| rng.random()).collect())
    }

    pub fn first(&self, candidates: &[usize], count: usize) -> Vec<usize> {
        smallest(candidates, count, |epoch| self.0[epoch])
    }
}

/// No key is negative, so the keys' bits are in the same order as the keys.
fn smallest(candidates: &[usize], count: usize, key: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut ranks = candidates
        .iter()
        .map(|&epoch| (key(epoch).to_bits(), epoch));
    let mut chosen: BinaryHeap<_> = ranks.by_ref().take(count).collect();
    for rank in ranks {
        if let Some(mut largest) = chosen.peek_mut().filter(|largest| rank < **largest) {
            *largest = rank;
        }
    }
    let sorted = chosen.into_sorted_vec().into_iter();
    sorted.map(|(_, epoch)| epoch).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_candidates_come_first_and_ties_go_to_the_lower_index() {
        let scores = [0.0, 0.5, -0.2, 0.2, -0.1, 0.2];
        assert_eq!(most_uncertain(&scores, &[1, 2, 3, 4, 5], 3), [4, 2, 3]);
        assert_eq!(most_uncertain(&scores, &[1], 3), [1]);
    }
}
