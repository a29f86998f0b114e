//! Reading and writing the native syntax, SMT-LIB and TPTP.
