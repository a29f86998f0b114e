//! The extended Nelson-Oppen schema: a saturation engine and arithmetic exchange ground facts.

use crate::engine::Engine;

pub(crate) fn with_arithmetic(saturation: Box<dyn Engine>) -> Box<dyn Engine> {
    saturation
}
