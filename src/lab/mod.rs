//! Generators, sweeps and plots.
