//! What a part of a config means, as a value that is equal for two parts that mean the same.
//!
//! A form has no place in the text, no name that the user chose, and no order that is an accident.
//! With a *focus*, it has only what bears on the routes for one prefix.

use std::hash::{Hash, Hasher};

use cfglint_parser::model::{Device, FilterIndex, InterfaceIndex, PolicyIndex, Protocol, VrfIndex};
use cfglint_parser::{Span, Spanned};
use ipnet::IpNet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::policy::{Habits, Reduced};
use super::wording::Wording;

/// Forms can be compared only if they come from one [`Forms`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Form(usize);

#[derive(Default)]
pub(super) struct Forms(FxHashMap<Vec<u8>, Form>);

/// One version of one device.
pub(super) struct Config<'a> {
    pub side: usize,
    pub device: &'a Device,
    pub wording: Wording<'a>,
    /// The labels of its interfaces and of its VRFs.
    pub interfaces: Vec<usize>,
    pub vrfs: Vec<usize>,
}

pub(super) struct Writer<'a> {
    pub config: &'a Config<'a>,
    forms: &'a mut Forms,
    bytes: Vec<u8>,
    pub focus: Option<IpNet>,
    /// Of the policies that it has met.
    pub habits: Habits,
    /// By whether there is a focus. `None` while a policy is being written.
    pub policies: FxHashMap<(PolicyIndex, bool), Option<super::policy::Summary>>,
    /// By address, and by whether there is a focus.
    pub lists: FxHashMap<(usize, bool), Reduced>,
    filters: FxHashMap<FilterIndex, Form>,
    /// The policies and conditions that are being written.
    pub depth: usize,
}

pub(super) trait Shape {
    fn write(&self, writer: &mut Writer);
}

impl Hasher for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.bytes.len() as u64
    }
}

impl<'a> Writer<'a> {
    pub fn new(config: &'a Config<'a>, forms: &'a mut Forms, focus: Option<IpNet>) -> Self {
        let (bytes, habits, policies, lists, filters) = Default::default();
        Writer { config, forms, bytes, focus, habits, policies, lists, filters, depth: 0 }
    }

    /// The form of what `write` writes.
    pub fn seal(&mut self, write: impl FnOnce(&mut Self)) -> Form {
        let start = self.bytes.len();
        write(self);
        let (known, bytes) = (&mut self.forms.0, &self.bytes[start..]);
        let form = known.get(bytes).copied().unwrap_or_else(|| {
            let form = Form(known.len());
            known.insert(bytes.to_vec(), form);
            form
        });
        self.bytes.truncate(start);
        form
    }

    pub fn form(&mut self, part: &(impl Shape + ?Sized)) -> Form {
        self.seal(|writer| part.write(writer))
    }

    /// A value that holds no span and no position in the model.
    pub fn plain(&mut self, value: &impl Hash) {
        value.hash(self);
    }

    pub fn shape(&mut self, part: &impl Shape) {
        part.write(self);
    }

    pub fn boxed<T: Shape>(&mut self, part: &impl std::ops::Deref<Target = T>) {
        T::write(part, self);
    }

    pub fn skip<T>(&mut self, _: &T) {}

    pub fn unordered<'p, T: Shape + 'p>(&mut self, parts: impl IntoIterator<Item = &'p T>) {
        let forms = parts.into_iter().map(|part| self.form(part)).sorted().collect_vec();
        self.plain(&forms);
    }

    /// For what is put to the routes of other prefixes than the focus.
    pub fn without_focus<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let focus = self.focus.take();
        let result = write(self);
        self.focus = focus;
        result
    }

    pub fn unfocused(&mut self, part: &impl Shape) {
        self.without_focus(|writer| part.write(writer));
    }

    pub fn interface(&mut self, index: &InterfaceIndex) {
        self.plain(&self.config.interfaces[*index]);
    }

    pub fn any_interface(&mut self, index: &Option<InterfaceIndex>) {
        self.plain(&index.map(|index| self.config.interfaces[index]));
    }

    pub fn vrf(&mut self, index: &VrfIndex) {
        self.plain(&self.config.vrfs[*index]);
    }

    pub fn any_vrf(&mut self, index: &Option<VrfIndex>) {
        self.plain(&index.map(|index| self.config.vrfs[index]));
    }

    pub fn filter(&mut self, index: &FilterIndex) {
        let known = self.filters.get(index).copied();
        let form = known.unwrap_or_else(|| self.form(&self.config.device.filters[*index].rules));
        self.filters.insert(*index, form);
        self.plain(&form);
    }

    /// The processes that a name means, by their places.
    pub fn process(&mut self, name: &String) {
        let mut places = Vec::new();
        for (vrf, label) in self.config.device.vrfs.iter().zip(&self.config.vrfs) {
            let ospf = vrf.ospf.iter().map(|own| (Protocol::Ospf, &own.name));
            let isis = vrf.isis.iter().map(|own| (Protocol::Isis, &own.name));
            let all = ospf.chain(isis).chain(vrf.vectors.iter().map(|v| (v.protocol(), &v.name)));
            let named = all.enumerate().filter(|(_, (_, own))| *own == name);
            places.extend(named.map(|(at, (protocol, _))| (*label, protocol, at)));
        }
        places.sort_unstable();
        self.plain(&places);
    }

    /// A line that the model leaves out.
    pub fn words(&mut self, span: &Span) {
        self.plain(&self.config.wording.of(*span));
    }
}

impl Shape for Span {
    fn write(&self, _: &mut Writer) {}
}

impl<T: Shape> Shape for Spanned<T> {
    fn write(&self, writer: &mut Writer) {
        self.value.write(writer);
    }
}

impl<T: Shape> Shape for Option<T> {
    fn write(&self, writer: &mut Writer) {
        self.as_slice().write(writer);
    }
}

impl<T: Shape> Shape for [T] {
    fn write(&self, writer: &mut Writer) {
        writer.plain(&self.len());
        self.iter().for_each(|part| part.write(writer));
    }
}

impl<T: Shape> Shape for Vec<T> {
    fn write(&self, writer: &mut Writer) {
        self[..].write(writer);
    }
}

impl<T: Shape> Shape for [T; 2] {
    fn write(&self, writer: &mut Writer) {
        self[..].write(writer);
    }
}

impl<A: Shape, B: Shape> Shape for (A, B) {
    fn write(&self, writer: &mut Writer) {
        self.0.write(writer);
        self.1.write(writer);
    }
}

/// Gives structs their shapes. Each field must be named, so that a new one cannot be overlooked,
/// and after a colon may come the method of [`Writer`] that writes it. `usize` has no shape, so a
/// position in the model needs one.
macro_rules! shapes {
    ($($name:ident { $($field:ident $(: $how:ident)?),* $(,)? })*) => {$(
        impl Shape for $name {
            fn write(&self, writer: &mut Writer) {
                let $name { $($field),* } = self;
                $(shapes!(@field writer $field $($how)?);)*
            }
        }
    )*};
    (@field $writer:ident $field:ident) => { $writer.shape($field) };
    (@field $writer:ident $field:ident $how:ident) => { $writer.$how($field) };
}

pub(super) use shapes;
