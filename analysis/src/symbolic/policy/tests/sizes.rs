//! Long lists, long policies and recursion.

use std::net::Ipv4Addr;
use std::sync::Arc;

use cfglint_parser::model::*;
use cfglint_parser::{FileId, Span, Spanned};
use ipnet::IpNet;

use super::network_with;
use super::trial::{FirstHolds, find, unknown};
use crate::cancel::Cancel;
use crate::symbolic::{Bool, Encoder, Evaluation, Solver, Subject, Symbols, Vocabulary};

fn line() -> Span {
    Span::new(FileId(0), 0..1)
}

fn block(number: u32) -> IpNet {
    IpNet::new(Ipv4Addr::from(number << 8).into(), 24).unwrap()
}

fn is_block(number: u32) -> Test {
    Test::Prefix(PrefixPattern::inside(block(number), 24..=24))
}

fn clause(tests: Vec<Test>, actions: Vec<Action>, then: Then) -> Clause {
    Clause { span: line(), tests, actions, then }
}

/// `check` is given a way to put a new unknown route to the policy of these clauses.
fn with_policy(
    clauses: Vec<Clause>,
    check: impl for<'e> FnOnce(&'e Encoder<'e>, &dyn Fn() -> (Bool, Evaluation<'e>)),
) {
    let policy =
        Policy { title: String::new(), span: line(), defined: true, clauses, otherwise: None };
    let network = network_with(vec![policy]);
    let vocabulary = Vocabulary::new([&network.routers[0].config], []);
    let symbols = &Symbols::new(&vocabulary);
    let (prefix, _, attributes) = unknown(symbols, Family::V4);
    let encoder = &Encoder::new(symbols, &network, prefix, &FirstHolds);
    let chain = Chain { policies: vec![Spanned::new(0, line())], otherwise: Otherwise::Reject };
    check(encoder, &|| {
        let (node, subject) =
            (network.nodes().next().unwrap(), Subject::new(symbols, Protocol::Bgp));
        let mut evaluation = encoder.evaluate(node, subject, attributes.clone());
        (evaluation.run(&chain), evaluation)
    });
}

const ACCEPT: Then = Then::Decide(Decision::Accept);

#[test]
fn a_prefix_list_takes_a_few_terms_for_each_entry() {
    let entry = |at| ListEntry { span: line(), test: is_block(at), permit: at % 2 == 0 };
    let list = List { title: String::new(), entries: (0..100_000).map(entry).collect() };
    let clauses = vec![clause(vec![Test::List(Arc::new(list))], Vec::new(), ACCEPT)];
    with_policy(clauses, |encoder, run| {
        let (accepts, count) = (run().0, encoder.symbols.count());
        assert!(accepts.constant().is_none() && count < 800_000, "{count}");
        assert_eq!((run().0, encoder.symbols.count()), (accepts, count));
    });
}

#[test]
fn thousands_of_changes_do_not_nest() {
    let mark = |at| Community::Standard(at % 3 + 1);
    let marking = |at| {
        clause(vec![is_block(at)], vec![Action::AddCommunities(vec![mark(at)])], Then::NextClause)
    };
    let clear = Action::RemoveCommunities(vec![CommunityPattern::AnyStandard]);
    let mut clauses = vec![clause(Vec::new(), vec![clear], Then::NextClause)];
    clauses.extend((0..3000).map(marking));
    clauses.push(clause(vec![Test::Community(CommunityPattern::Is(mark(0)))], Vec::new(), ACCEPT));
    with_policy(clauses, |encoder, run| {
        let (accepts, mut solver) =
            (run().0, Solver::new(encoder.symbols, &Cancel::default(), None));
        for (number, is_accepted) in [(0, true), (1, false), (2997, true), (3000, false)] {
            let is_it = encoder.prefix.is(encoder.symbols, block(number));
            let can = [accepts, !accepts].map(|term| find(&mut solver, &[is_it, term]).is_some());
            assert_eq!(can, [is_accepted, !is_accepted]);
        }
    });
}

#[test]
fn a_policy_that_calls_itself_is_in_doubt_only_where_it_does() {
    let calling = |at| clause(vec![is_block(at), Test::Call(0)], Vec::new(), ACCEPT);
    with_policy(vec![calling(1)], |encoder, run| {
        let (symbols, (_, evaluation)) = (encoder.symbols, run());
        let is_in_doubt = symbols.or(evaluation.doubts.iter().map(|(guard, _)| *guard));
        let differs = !symbols.iff(is_in_doubt, encoder.prefix.is(symbols, block(1)));
        assert!(find(&mut Solver::new(symbols, &Cancel::default(), None), &[differs]).is_none());
    });
    with_policy(vec![calling(1), calling(2)], |_, run| assert!(!run().1.doubts.is_empty()));
}

#[test]
fn an_unmodelled_action_may_change_the_route_and_its_fate() {
    let clauses = vec![clause(vec![is_block(1)], vec![Action::Unknown(line())], Then::NextClause)];
    with_policy(clauses, |encoder, run| {
        let (symbols, (accepts, evaluation)) = (encoder.symbols, run());
        let mut solver = Solver::new(symbols, &Cancel::default(), None);
        let is_it = encoder.prefix.is(symbols, block(1));
        assert!(find(&mut solver, &[accepts, evaluation.set_metric]).is_some());
        assert!(find(&mut solver, &[!accepts, is_it]).is_some());
        assert!(find(&mut solver, &[accepts, !is_it]).is_none());
    });
}
