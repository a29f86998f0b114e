//! Clause form for the saturation engines: theory reductions, flattening and clauses.
