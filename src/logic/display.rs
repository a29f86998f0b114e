//! Terms and sorts as people read them in messages and counterexamples. Files are written by `syntax`.

use super::{Op, Sort, Term, Terms};

/// A shared term may be exponential as a tree, so the text is cut after this many operators.
const MAX_OPERATORS: usize = 200;

impl Op {
    /// SMT-LIB's word for the operator. Symbols, variables and numbers have names of their own, and none here.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::True => "true",
            Self::False => "false",
            Self::Not => "not",
            Self::And => "and",
            Self::Or => "or",
            Self::Ite => "ite",
            Self::Eq => "=",
            Self::Distinct => "distinct",
            Self::Forall(_) => "forall",
            Self::Pattern => "pattern",
            Self::NoPattern => "no-pattern",
            Self::Add => "+",
            Self::Mul => "*",
            Self::Le => "<=",
            Self::Div => "/",
            Self::IntDiv => "div",
            Self::Mod => "mod",
            Self::ToInt => "to_int",
            Self::ToReal => "to_real",
            Self::Select => "select",
            Self::Store => "store",
            Self::ConstArray => "const",
            Self::App(_) | Self::Var(_) | Self::Number(_) => "",
        }
    }
}

impl Terms {
    /// The term in prefix notation, in the user's names.
    pub(crate) fn show(&self, term: Term) -> String {
        let mut text = String::new();
        self.show_into(term, &mut text, &mut { MAX_OPERATORS });
        text
    }

    pub(crate) fn show_sort(&self, sort: Sort) -> String {
        let mut text = String::new();
        self.show_sort_into(sort, &mut text, &mut { MAX_OPERATORS });
        text
    }

    fn show_sort_into(&self, sort: Sort, text: &mut String, room: &mut usize) {
        let mut item = |sort: Sort, text: &mut String, room: &mut usize| self.show_sort_into(sort, text, room);
        show_list(self.sort_name(sort), self.sort_params(sort), text, room, &mut item);
    }

    fn show_into(&self, term: Term, text: &mut String, room: &mut usize) {
        let mut item = |term: Term, text: &mut String, room: &mut usize| self.show_into(term, text, room);
        let head: &str = match self.op(term) {
            Op::Forall(count) => {
                let args: Vec<Term> = [&self.args(term)[1..=count as usize], &[self.arg(term, 0)]].concat();
                return show_list("forall", &args, text, room, &mut item);
            }
            Op::Var(index) => &format!("X{index}"),
            Op::Number(_) => &self.as_number(term).map(ToString::to_string).unwrap_or_default(),
            Op::App(symbol) => &self.symbol(symbol).name,
            op => op.name(),
        };
        show_list(head, self.args(term), text, room, &mut item);
    }
}

fn show_list<T: Copy>(
    head: &str,
    items: &[T],
    text: &mut String,
    room: &mut usize,
    show: &mut impl FnMut(T, &mut String, &mut usize),
) {
    *room = room.saturating_sub(1);
    if items.is_empty() {
        return text.push_str(head);
    }
    text.push('(');
    text.push_str(head);
    for &item in items {
        text.push(' ');
        if *room == 0 {
            text.push_str("...");
            break;
        }
        show(item, text, room);
    }
    text.push(')');
}
