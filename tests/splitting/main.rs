//! The splitters, E, the exchange with arithmetic, and the commands of the lab.

#[path = "../common/mod.rs"]
mod common;

mod cluster;
mod eprover;
mod exchange;
mod lab;
mod random;

/// Every refinement off: the splitter of the paper.
const PLAIN: &str = "--disable=read-over-write,unit-equalities,path-equalities,distinct-constants,transitivity";

const AXIOMS: &str = "
    (= (read (write A I E) I) E)
    (-> (not (= I J)) (= (read (write A I E) J) (read A J)))
    (= (car (cons X Y)) X)
    (= (cdr (cons X Y)) Y)";

/// A pointer that moves on unless its cell holds `v`. The claim is right if `stays` is `c1`.
fn obligation(stays: &str) -> String {
    format!(
        "({AXIOMS} (not (= ptr c1)) (not (= ptr c2)) (not (= c1 c2)))
         (-> (and (= (read m0 ptr) c1) (= (read m0 c1) (cons v1 c2)) (= (read m0 c2) (cons v2 c1))
                  (= m1 (ite (= (car (read m0 (read m0 ptr))) v) m0 (write m0 ptr (cdr (read m0 c1))))))
             (and (<-> (= (read m1 ptr) {stays}) (= v1 v))
                  (or (= (car (read m1 (read m1 ptr))) v) (= (car (read m1 (read m1 ptr))) v2))))"
    )
}

/// A counter of `--stats`.
fn counter(output: &common::Output, name: &str) -> u64 {
    let mut values = output.stderr.lines().filter_map(|line| line.trim().strip_prefix(name)?.trim().parse().ok());
    values.next_back().unwrap_or(0)
}
