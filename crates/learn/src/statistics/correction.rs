/// The p-values after Benjamini and Hochberg's correction, which bounds the false discovery rate.
pub(crate) fn benjamini_hochberg(p: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p.len()).collect();
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut adjusted, mut least) = (vec![0.0; p.len()], 1.0_f64);
    for (below, &at) in order.iter().enumerate().rev() {
        least = least.min(p[at] * p.len() as f64 / (below + 1) as f64);
        adjusted[at] = least;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corrected_p_value_never_exceeds_that_of_a_larger_one() {
        assert_eq!(
            benjamini_hochberg(&[0.5, 0.125, 0.0078125, 0.09375]),
            [0.5, 0.5 / 3.0, 0.03125, 0.5 / 3.0]
        );
    }
}
