//! What a policy could do to a route of which only the prefix, and perhaps the protocol, is known.

use cfglint_parser::model::{
    Action, Chain, Decision, Device, Effect, Family, Otherwise, Policy, Protocol, Redistribution,
    RouteKind, Test, Then,
};
use ipnet::IpNet;

#[derive(Clone, Copy)]
pub(crate) struct Forecast {
    pub prefix: IpNet,
    pub protocol: Option<Protocol>,
}

fn protocol_of(kind: RouteKind) -> Protocol {
    use RouteKind::*;
    match kind {
        OspfIntraArea | OspfInterArea | OspfExternal(_) | OspfNssa(_) => Protocol::Ospf,
        IsisInternal(_) | IsisExternal(_) | IsisLeaked => Protocol::Isis,
        EigrpInternal | EigrpExternal => Protocol::Eigrp,
        Ebgp | Ibgp | BgpLocal => Protocol::Bgp,
    }
}

fn may_lead_to_acceptance(action: &Action) -> bool {
    match action {
        Action::SetDefault(Decision::Accept) | Action::Unknown(_) => true,
        Action::When(_, actions) => actions.iter().any(may_lead_to_acceptance),
        _ => false,
    }
}

impl Forecast {
    pub fn new(prefix: IpNet, protocol: Protocol) -> Forecast {
        Forecast { prefix, protocol: Some(protocol) }
    }

    /// The test's answer, if it is the same for all such routes.
    pub fn answer(self, test: &Test) -> Option<bool> {
        match test {
            Test::All(tests) => self.settled_by(tests, false),
            Test::Any(tests) => self.settled_by(tests, true),
            Test::Not(test) => self.answer(test).map(|holds| !holds),
            Test::List(list) => {
                for entry in &list.entries {
                    if self.answer(&entry.test)? {
                        return Some(entry.permit);
                    }
                }
                Some(false)
            }
            Test::Prefix(pattern) => Some(pattern.matches(self.prefix)),
            Test::Family(family) => Some(*family == Family::of(self.prefix.addr())),
            Test::Protocol(protocol) => Some(self.protocol? == *protocol),
            Test::Kind(kind) => (self.protocol? != protocol_of(*kind)).then_some(false),
            _ => None,
        }
    }

    fn settled_by(self, tests: &[Test], decisive: bool) -> Option<bool> {
        let mut answer = Some(!decisive);
        for test in tests {
            match self.answer(test) {
                Some(part) if part == decisive => return Some(decisive),
                Some(_) => {}
                None => answer = None,
            }
        }
        answer
    }

    /// If not, `chain` rejects every such route, whatever its unmodelled lines mean.
    pub fn may_accept(self, config: &Device, chain: &Chain) -> bool {
        let mut policies = chain.policies.iter().map(|applied| &config.policies[applied.value]);
        policies.find_map(|policy| self.may_be_accepted_by(policy)).unwrap_or_else(|| {
            match chain.otherwise {
                Otherwise::Accept => true,
                Otherwise::Reject => false,
                Otherwise::AcceptBgp => self.protocol.is_none_or(|own| own == Protocol::Bgp),
            }
        })
    }

    /// `None` if it accepts none, but may leave some to the next policy.
    fn may_be_accepted_by(self, policy: &Policy) -> Option<bool> {
        let mut may_leave = false;
        for clause in &policy.clauses {
            let matches = self.settled_by(&clause.tests, false);
            match clause.then {
                _ if matches == Some(false) => {}
                _ if !policy.defined || clause.actions.iter().any(may_lead_to_acceptance) => {
                    return Some(true);
                }
                Then::Decide(Decision::Accept) | Then::Continue(_) => return Some(true),
                Then::Decide(Decision::Reject) if matches.is_some() => {
                    return (!may_leave).then_some(false);
                }
                Then::NextPolicy if matches.is_some() => return None,
                Then::NextPolicy => may_leave = true,
                Then::Decide(Decision::Reject) | Then::NextClause => {}
            }
        }
        match policy.otherwise? {
            Decision::Accept => Some(true),
            Decision::Reject => (!may_leave).then_some(false),
        }
    }

    pub fn may_pass(self, config: &Device, filter: &Effect) -> bool {
        match filter {
            Effect::Policy(chain) => self.may_accept(config, chain),
            Effect::Require(test) => self.answer(test) != Some(false),
            Effect::Change(..) => true,
        }
    }

    pub fn may_be_taken(self, config: &Device, rule: &Redistribution) -> bool {
        let seen = match (&rule.process, self.protocol) {
            (None, _) => self,
            (Some(source), Some(Protocol::Connected)) if source.with_connected => {
                Forecast::new(self.prefix, source.protocol)
            }
            (Some(source), Some(own)) if own != source.protocol => return false,
            (Some(source), _) => Forecast::new(self.prefix, source.protocol),
        };
        seen.answer(&rule.offered) != Some(false) && seen.may_accept(config, &rule.policy)
    }
}
