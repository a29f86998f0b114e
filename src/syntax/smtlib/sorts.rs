//! Sorts of SMT-LIB. A family is a sort constructor; each of its instances is made when it is first mentioned.

use super::Elaborator;
use crate::logic::{Map, Sort, SortKind, Terms, deep, handle};
use crate::syntax::error::{Parsed, quote, wrong_arity};
use crate::syntax::sexp::{Items, Kind, Name, Sexp};
use smallvec::SmallVec;
use std::sync::Arc;

/// Bounds a sort with parameters, once the `define-sort`s in it are expanded.
const MAX_TEMPLATE_SIZE: usize = 1000;

handle!(Family);

pub(super) type SortArgs = SmallVec<[Sort; 4]>;

/// A sort with parameters.
#[derive(Clone, Debug)]
pub(super) enum Template {
    Parameter(usize),
    Fixed(Sort),
    Array(Box<[Template; 2]>),
    Instance(Family, Vec<Template>),
}

#[derive(Clone, Debug)]
pub(super) struct Variant {
    pub(super) name: Box<str>,
    pub(super) fields: Vec<(Box<str>, Template)>,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Free,
    Opaque,
    Alias(Template),
    Datatype(Vec<Variant>),
}

#[derive(Debug)]
pub(super) struct Definition {
    pub(super) name: Box<str>,
    pub(super) arity: usize,
    pub(super) shape: Shape,
}

#[derive(Debug, Default)]
pub(super) struct Sorts {
    pub(super) families: Vec<Arc<Definition>>,
    instances: Map<(Family, SortArgs), Sort>,
    family_of: Map<Sort, Family>,
    opaque: Map<Box<str>, Family>,
}

impl Sorts {
    pub(super) fn add(&mut self, name: &str, arity: usize, shape: Shape) -> Family {
        self.families.push(Arc::new(Definition { name: name.into(), arity, shape }));
        Family::at(self.families.len() - 1)
    }

    pub(super) fn family_of(&self, sort: Sort) -> Option<Family> {
        self.family_of.get(&sort).copied()
    }

    pub(super) fn variants(&self, family: Family) -> &[Variant] {
        match &self.families[family.index()].shape {
            Shape::Datatype(variants) => variants,
            _ => &[],
        }
    }

    fn opaque_family(&mut self, name: &str, arity: usize) -> Family {
        self.opaque.get(name).copied().unwrap_or_else(|| {
            let family: Family = self.add(name, arity, Shape::Opaque);
            self.opaque.insert(name.into(), family);
            family
        })
    }

    /// The opaque sort that SMT-LIB writes as `name`.
    pub(super) fn opaque(&mut self, terms: &mut Terms, name: &str) -> Sort {
        let family: Family = self.opaque_family(name, 0);
        self.instance(terms, family, &[])
    }

    pub(super) fn sequence(&mut self, terms: &mut Terms, element: Sort) -> Sort {
        let family: Family = self.opaque_family("Seq", 1);
        self.instance(terms, family, &[element])
    }

    pub(super) fn instance(&mut self, terms: &mut Terms, family: Family, args: &[Sort]) -> Sort {
        let key: (Family, SortArgs) = (family, args.into());
        if let Some(&sort) = self.instances.get(&key) {
            return sort;
        }
        let definition: Arc<Definition> = self.families[family.index()].clone();
        let kind: SortKind = match &definition.shape {
            Shape::Alias(template) => return self.fill(terms, template, args),
            Shape::Free => SortKind::Free,
            Shape::Opaque => SortKind::Opaque,
            Shape::Datatype(_) => SortKind::Datatype,
        };
        let sort: Sort = terms.new_sort(kind, &definition.name, args);
        self.instances.insert(key, sort);
        self.family_of.insert(sort, family);
        if let Shape::Datatype(variants) = &definition.shape {
            for variant in variants {
                let fields: Vec<(&str, Sort)> =
                    variant.fields.iter().map(|(name, template)| (&**name, self.fill(terms, template, args))).collect();
                terms.add_constructor(sort, &variant.name, &fields);
            }
        }
        sort
    }

    fn fill(&mut self, terms: &mut Terms, template: &Template, args: &[Sort]) -> Sort {
        deep(|| match template {
            Template::Parameter(position) => args[*position],
            Template::Fixed(sort) => *sort,
            Template::Array(parts) => {
                let [index, element] = parts.each_ref().map(|part| self.fill(terms, part, args));
                terms.array_sort(index, element)
            }
            Template::Instance(family, parts) => {
                let parts: SortArgs = parts.iter().map(|part| self.fill(terms, part, args)).collect();
                self.instance(terms, *family, &parts)
            }
        })
    }

    /// Reads the parameters off a sort that the template stands for. The first value of each stays.
    pub(super) fn infer(&self, terms: &Terms, template: &Template, sort: Sort, found: &mut [Option<Sort>]) {
        if let Template::Parameter(position) = *template {
            found[position].get_or_insert(sort);
        }
        for (part, &sort) in template.parts().iter().zip(terms.sort_params(sort)) {
            self.infer(terms, part, sort, found);
        }
    }
}

impl Template {
    pub(super) fn parts(&self) -> &[Self] {
        match self {
            Self::Parameter(_) | Self::Fixed(_) => &[],
            Self::Array(parts) => &parts[..],
            Self::Instance(_, parts) => parts,
        }
    }

    pub(super) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    /// Nothing if the result would have more nodes than there is room for.
    fn substitute(&self, args: Option<&[Self]>, room: &mut usize) -> Option<Self> {
        *room = room.checked_sub(1)?;
        let mut parts = self.parts().iter().map(|part| deep(|| part.substitute(args, room)));
        Some(match (self, args) {
            (Self::Parameter(position), Some(args)) => return args[*position].substitute(None, room),
            (Self::Parameter(_) | Self::Fixed(_), _) => self.clone(),
            (Self::Array(_), _) => Self::Array(Box::new([parts.next()??, parts.next()??])),
            (Self::Instance(family, _), _) => Self::Instance(*family, parts.collect::<Option<_>>()?),
        })
    }
}

/// What a sort expression applies to its arguments.
enum Head {
    Fixed(Sort),
    Array,
    Family(Family),
}

impl<'a> Elaborator<'a> {
    pub(super) fn sort(&mut self, sexp: Sexp<'a>) -> Parsed<Sort> {
        let (head, items) = self.sort_head(sexp)?;
        let args: SortArgs = items.map(|item| deep(|| self.sort(item))).collect::<Parsed<_>>()?;
        Ok(match (head, args.split_last()) {
            (Head::Fixed(sort), _) => sort,
            (Head::Family(family), _) => self.scope.sorts.instance(self.terms, family, &args),
            // An array with several indices is an array of arrays.
            (Head::Array, Some((&element, indices))) => {
                indices.iter().rfold(element, |element, &index| self.terms.array_sort(index, element))
            }
            (Head::Array, None) => return Err(sexp.expected("an array sort")),
        })
    }

    pub(super) fn template(&mut self, sexp: Sexp<'a>, parameters: &[Name]) -> Parsed<Template> {
        self.bounded_template(sexp, parameters, &mut { MAX_TEMPLATE_SIZE })
    }

    fn bounded_template(&mut self, sexp: Sexp<'a>, parameters: &[Name], room: &mut usize) -> Parsed<Template> {
        let too_large = || sexp.fault(format!("a sort with parameters may have {MAX_TEMPLATE_SIZE} parts at most"));
        *room = room.checked_sub(1).ok_or_else(too_large)?;
        if let Some(position) = parameters.iter().position(|&name| sexp.name() == Some(name)) {
            return Ok(Template::Parameter(position));
        }
        let (head, items) = self.sort_head(sexp)?;
        let args: Vec<Template> =
            items.map(|item| deep(|| self.bounded_template(item, parameters, room))).collect::<Parsed<_>>()?;
        match head {
            Head::Fixed(sort) => Ok(Template::Fixed(sort)),
            Head::Array => (args.into_iter().rev())
                .reduce(|element, index| Template::Array(Box::new([index, element])))
                .ok_or_else(|| sexp.expected("an array sort")),
            Head::Family(family) => match &self.scope.sorts.families[family.index()].shape {
                Shape::Alias(body) => body.substitute(Some(&args), room).ok_or_else(too_large),
                _ => Ok(Template::Instance(family, args)),
            },
        }
    }

    fn sort_head(&mut self, sexp: Sexp<'a>) -> Parsed<(Head, Items<'a>)> {
        let mut items: Items<'a> = sexp.items();
        let head: Sexp<'a> = if sexp.kind() == Kind::List { items.next().unwrap_or(sexp) } else { sexp };
        if head.text() == "_" {
            let sort: Sort = self.indexed_sort(sexp, items)?;
            return Ok((Head::Fixed(sort), head.items()));
        }
        let name: Name = head.name().ok_or_else(|| sexp.expected("a sort"))?;
        let count: usize = items.clone().count();
        let (meaning, arity): (Head, usize) = match self.scope.entry(name).family {
            Some(family) => (Head::Family(family), self.scope.sorts.families[family.index()].arity),
            None => self.theory_sort(head.word(), count).ok_or_else(|| head.fault(unknown_sort(head.word())))?,
        };
        if arity == count { Ok((meaning, items)) } else { Err(sexp.fault(wrong_arity(head.word(), arity, count))) }
    }

    fn theory_sort(&mut self, name: &str, count: usize) -> Option<(Head, usize)> {
        let (name, arity): (&str, usize) = match name {
            "Bool" => return Some((Head::Fixed(Sort::BOOL), 0)),
            "Int" => return Some((Head::Fixed(Sort::INT), 0)),
            "Real" => return Some((Head::Fixed(Sort::REAL), 0)),
            "Array" => return Some((Head::Array, count.max(2))),
            "String" | "RegLan" | "RoundingMode" => (name, 0),
            "Seq" | "RegEx" => (name, 1),
            "Float16" => ("(_ FloatingPoint 5 11)", 0),
            "Float32" => ("(_ FloatingPoint 8 24)", 0),
            "Float64" => ("(_ FloatingPoint 11 53)", 0),
            "Float128" => ("(_ FloatingPoint 15 113)", 0),
            _ => return None,
        };
        Some((Head::Family(self.scope.sorts.opaque_family(name, arity)), arity))
    }

    fn indexed_sort(&mut self, sexp: Sexp<'a>, mut items: Items<'a>) -> Parsed<Sort> {
        let name: &str = items.next().map_or("", Sexp::word);
        let indices: Vec<u32> = items.map(Sexp::numeral).collect::<Parsed<_>>()?;
        match (name, &indices[..]) {
            ("BitVec", &[width @ (1..)]) => Ok(self.bit_vector_sort(width.into())),
            ("FloatingPoint", &[exponent @ (2..), mantissa @ (2..)]) => {
                Ok(self.float_sort(exponent.into(), mantissa.into()))
            }
            _ => Err(sexp.fault(unknown_sort(sexp.text()))),
        }
    }
}

fn unknown_sort(name: &str) -> String {
    format!("unknown sort {}", quote(name))
}
