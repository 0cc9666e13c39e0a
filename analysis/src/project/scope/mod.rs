//! Looks up the names in an intent statement, from where it stands.

mod announce;
mod interfaces;
mod neighbors;
mod packets;
mod routes;
mod waypoints;

use cfglint_parser::intent::{Failures, Glob, IntentError, Source, Statement, StatementKind};
use cfglint_parser::{Comment, Span};

use crate::ids::{DeviceId, InterfaceId};
use crate::network::{NameError, Network};
use crate::verify::{Assertion, Task};

pub(super) type Bound<T> = Result<T, IntentError>;

fn at(span: Span) -> impl Fn(NameError) -> IntentError {
    move |NameError { message, help }| IntentError { span, message, help }
}

fn most(failures: Failures, any: usize) -> usize {
    match failures {
        Failures::UpTo(count) => count as usize,
        Failures::Any => any,
    }
}

/// Where a statement stands.
pub(super) struct Scope<'a> {
    pub network: &'a Network,
    pub devices: Vec<DeviceId>,
    interface: Option<InterfaceId>,
}

impl<'a> Scope<'a> {
    pub fn new(
        network: &'a Network,
        statement: &Statement,
        device: Option<DeviceId>,
        comment: Option<&Comment>,
    ) -> Bound<Self> {
        let mut scope = Scope { network, devices: Vec::new(), interface: None };
        scope.devices = match (&statement.on, device) {
            (Some(glob), _) => scope.matching(glob)?,
            (None, None) => network.routers.indices().collect(),
            (None, Some(device)) => {
                let name = comment.and_then(|comment| comment.interface.as_ref());
                scope.interface = name
                    .map(|name| network.interface_named(device, name))
                    .transpose()
                    .map_err(at(statement.span))?;
                vec![device]
            }
        };
        Ok(scope)
    }

    fn matching(&self, glob: &Glob) -> Bound<Vec<DeviceId>> {
        self.network.devices_matching(&glob.value).map_err(at(glob.span))
    }

    /// The one device that a statement is about, if there is one.
    pub fn device_name(&self, statement: &Statement) -> Option<String> {
        let source = match &statement.kind {
            StatementKind::Packets(assertion) => {
                assertion.flow.from.as_ref().map(|from| &from.value)
            }
            _ => None,
        };
        let device = match (&self.devices[..], source) {
            (&[only], _) => only,
            (_, Some(Source::Devices(name) | Source::Interface { devices: name, .. })) => {
                self.network.device_named(name)?
            }
            _ => return None,
        };
        Some(self.network.routers[device].name.clone())
    }

    /// What gets a verdict. A statement about sessions has one for each device that has any.
    pub fn assertions(&self, statement: &Statement) -> Bound<Vec<Assertion>> {
        let span = statement.span;
        let whole = |task| vec![Assertion { span, device: self.device_name(statement), task }];
        let each = |tasks: Vec<(Option<DeviceId>, Task)>| {
            let name = |device: DeviceId| self.network.routers[device].name.clone();
            let assertion = |(device, task): (Option<_>, _)| {
                let device = device.map(name).or_else(|| self.device_name(statement));
                Assertion { span, device, task }
            };
            tasks.into_iter().map(assertion).collect()
        };
        Ok(match &statement.kind {
            StatementKind::Packets(assertion) => whole(self.packets(span, assertion)?),
            StatementKind::Route { prefix, predicate, failures } => {
                whole(self.route(*prefix, predicate, *failures)?)
            }
            StatementKind::NoHijack(prefix) => whole(self.no_hijack(*prefix)),
            StatementKind::Export { to, predicate } => each(self.export(to, predicate)?),
            StatementKind::NoTransit(between) => each(self.no_transit(span, between.as_ref())?),
            StatementKind::Interface { prefix, promise } => {
                let own = prefix.prefix_len();
                whole(self.interface(span, (*prefix, own..=own), promise)?)
            }
            StatementKind::RangeInterface { block, lengths, promise } => {
                whole(self.interface(span, (*block, lengths.clone()), promise)?)
            }
            StatementKind::Assume { .. }
            | StatementKind::Announce(_)
            | StatementKind::Allow { .. } => Vec::new(),
        })
    }
}
