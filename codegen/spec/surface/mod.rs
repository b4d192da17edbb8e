//! An API as its callers see it: each public item, with its signature and what it stands for.
//!
//! `items` lists them. `needs` checks that hand-written code still has the ones that it uses.

mod items;
pub mod needs;

use std::{collections::BTreeMap, fmt};

use super::api::{Alternative, Api, Argument, Field, Input, Model, Operation, RustType, Variant};

pub struct Surface<'a> {
    pub api: &'a Api,
    /// In the order of the listing.
    pub items: Vec<Item<'a>>,
    index: BTreeMap<ItemId, usize>,
}

pub struct Item<'a> {
    pub id: ItemId,
    /// The part of the spec that it comes from.
    pub pointer: &'a str,
    pub signature: Signature,
    pub origin: Origin<'a>,
}

/// How a caller names an item.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemId {
    Type(String),
    Field {
        owner: String,
        name: String,
    },
    /// A variant or a function of a type. An operation is one of the client's.
    Associated {
        owner: String,
        name: String,
    },
    /// A method of an operation's builder.
    Option {
        client: String,
        operation: String,
        name: String,
    },
}

pub enum Signature {
    Struct,
    /// Callers write it as a literal, so its fields are part of it.
    ExhaustiveStruct(Vec<String>),
    Enum,
    Union,
    Field(RustType),
    UnitVariant,
    TupleVariant(RustType),
    Function {
        arguments: Vec<Argument>,
        returns: Option<RustType>,
    },
}

/// What an item stands for on the wire.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Model(&'a Model),
    Field {
        field: &'a Field,
        is_sent: bool,
    },
    Value(&'a Variant),
    Alternative {
        alternative: &'a Alternative,
        is_sent: bool,
    },
    /// The `new` of a struct with these fields.
    Constructor(&'a [Field]),
    /// A struct's `with_` method.
    FieldSetter(&'a Field),
    Operation(&'a Operation),
    InputSetter(&'a Operation, &'a Input),
    /// Something of ours, such as `stream`.
    Helper,
}

impl<'a> Surface<'a> {
    pub fn of(api: &'a Api) -> Self {
        let items = items::list(api);
        let index = (0..).zip(&items).map(|(index, item)| (item.id.clone(), index)).collect();
        Self { api, items, index }
    }

    pub fn get(&self, id: &ItemId) -> Option<&Item<'a>> {
        self.items.get(*self.index.get(id)?)
    }

    /// Why the item is not there, if it was left out.
    pub fn left_out(&self, id: &ItemId) -> Option<&'a super::api::LeftOut> {
        let (owner, name) = match id {
            ItemId::Associated { owner, name } => (owner, name),
            ItemId::Option { client, operation, .. } => (client, operation),
            _ => return None,
        };
        self.api.left_out.iter().find(|left_out| {
            left_out.name == *name
                && left_out.model.as_ref().unwrap_or(&self.api.client.name) == owner
        })
    }
}

impl ItemId {
    /// The reverse of `Display`.
    pub fn parse(path: &str) -> Self {
        match (path.split_once("::"), path.split_once('.')) {
            (Some((owner, rest)), _) => match rest.split_once('.') {
                Some((operation, name)) => Self::Option {
                    client: owner.into(),
                    operation: operation.into(),
                    name: name.into(),
                },
                None => Self::Associated { owner: owner.into(), name: rest.into() },
            },
            (_, Some((owner, name))) => Self::Field { owner: owner.into(), name: name.into() },
            _ => Self::Type(path.into()),
        }
    }

    /// The type or the operation that it belongs to.
    pub fn owner(&self) -> Option<Self> {
        match self {
            Self::Type(_) => None,
            Self::Field { owner, .. } | Self::Associated { owner, .. } => {
                Some(Self::Type(owner.clone()))
            }
            Self::Option { client, operation, .. } => {
                Some(Self::Associated { owner: client.clone(), name: operation.clone() })
            }
        }
    }
}

impl Signature {
    /// Whether all code that compiles against one compiles against the other.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Field(own), Self::Field(other))
            | (Self::TupleVariant(own), Self::TupleVariant(other)) => own == other,
            (Self::ExhaustiveStruct(own), Self::ExhaustiveStruct(other)) => own == other,
            (
                Self::Function { arguments, returns },
                Self::Function { arguments: other_arguments, returns: other_returns },
            ) => {
                let other_types = other_arguments.iter().map(|argument| &argument.ty);
                returns == other_returns
                    && arguments.iter().map(|argument| &argument.ty).eq(other_types)
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// The names of the models in it.
    pub fn models(&self) -> Vec<String> {
        let mut pending: Vec<&RustType> = match self {
            Self::Field(ty) | Self::TupleVariant(ty) => vec![ty],
            Self::Function { arguments, returns } => {
                arguments.iter().map(|each| &each.ty).chain(returns).collect()
            }
            _ => Vec::new(),
        };
        let mut found = Vec::new();
        while let Some(ty) = pending.pop() {
            match ty {
                RustType::Model(name) => found.push(name.clone()),
                RustType::Wrapped(_, inner) => pending.push(inner),
                RustType::Tuple(elements) => pending.extend(elements),
                RustType::Plain(_) => {}
            }
        }
        found
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, spell: fn(&Argument) -> String) -> fmt::Result {
        match self {
            Self::Struct => f.write_str(" is a struct"),
            Self::ExhaustiveStruct(fields) => {
                write!(f, " is an exhaustive struct of {}", fields.join(", "))
            }
            Self::Enum => f.write_str(" is an open enum"),
            Self::Union => f.write_str(" is a union"),
            Self::Field(ty) => write!(f, ": {ty}"),
            Self::UnitVariant => Ok(()),
            Self::TupleVariant(ty) => write!(f, "({ty})"),
            Self::Function { arguments, returns } => {
                write!(f, "({})", arguments.iter().map(spell).collect::<Vec<_>>().join(", "))?;
                returns.iter().try_for_each(|ty| write!(f, " -> {ty}"))
            }
        }
    }
}

/// What follows an item's name, without the arguments' names, which a caller does not write.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, |argument| argument.ty.to_string())
    }
}

impl fmt::Display for ItemId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Type(name) => f.write_str(name),
            Self::Field { owner, name } => write!(f, "{owner}.{name}"),
            Self::Associated { owner, name } => write!(f, "{owner}::{name}"),
            Self::Option { client, operation, name } => write!(f, "{client}::{operation}.{name}"),
        }
    }
}

/// A line of the listing.
impl fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)?;
        match self.origin {
            Origin::Operation(_) | Origin::Constructor(_) => {
                self.signature.write(f, |Argument { name, ty }| format!("{name}: {ty}"))
            }
            Origin::Value(variant) => write!(f, " = {:?}", variant.wire),
            Origin::Field { field, .. } if field.schema.is_private() => {
                write!(f, "{}  // masked", self.signature)
            }
            _ => self.signature.fmt(f),
        }
    }
}

/// The listing, with one item on each line.
impl fmt::Display for Surface<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.iter().try_for_each(|item| writeln!(f, "{item}"))
    }
}
