//! Completing and writing proofs.
