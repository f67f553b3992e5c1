//! The points from which some fair run satisfies a formula, found backwards.

use std::collections::{BTreeMap, BTreeSet};

use kbp_model::graph::NodeId;

use super::automaton::{Automaton, Move, Place, Region, widen};
use crate::engine::Bdd;
use crate::worlds::{Answer, Worlds};

/// What an endless run must do again and again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Duty {
    /// Pass a point where this `fair` condition holds.
    Fair(NodeId),
    /// Take a move that does not put off this `eventually`.
    Keep(NodeId),
}

impl Duty {
    /// The points of `among` at which a move does this duty and leads into `target`.
    pub fn done(
        self,
        worlds: &mut Worlds,
        layer: usize,
        taken: &Move,
        among: &Bdd,
        target: &Region,
    ) -> Answer<Bdd> {
        let doing = match self {
            Self::Fair(condition) => worlds.truth(layer, condition)?,
            Self::Keep(eventually) => Bdd::constant(!taken.postponed.contains(&eventually)),
        };
        let among = worlds.bdds.and(among, &doing)?;
        leading(worlds, layer, taken, &among, target)
    }
}

/// The points of `among` at which a move leads into `target`, or leaves nothing to do.
pub(super) fn leading(
    worlds: &mut Worlds,
    layer: usize,
    taken: &Move,
    among: &Bdd,
    target: &Region,
) -> Answer<Bdd> {
    let goal = taken.target.map(|place| target.get(&place));
    let sources =
        if goal == Some(None) { Bdd::FALSE } else { worlds.bdds.and(among, &taken.condition)? };
    match goal.flatten() {
        Some(goal) if !sources.is_false() => worlds.pre(layer, goal, &sources),
        _ => Ok(sources),
    }
}

/// The points at which a formula holds on some fair run: in `layer`, and in others that were met.
pub(crate) fn attainable(
    worlds: &mut Worlds,
    layer: usize,
    formula: NodeId,
) -> Answer<Vec<(Place, Bdd)>> {
    let automaton = &mut Automaton::default();
    let ends = worlds.instance.end.is_some();
    let roots = if ends { layer..layer + 1 } else { 0..worlds.depth() };
    let (mut places, mut winning) = (Region::new(), Region::new());
    let mut pending: Vec<Place> = roots.map(|layer| (layer, formula)).collect();
    while let Some(place) = pending.pop() {
        worlds.reach(place.0)?;
        if let Some(known) = worlds.found_attainable(place).filter(|_| ends) {
            winning.insert(place, known);
        } else if places.insert(place, worlds.care(place.0)).is_none() {
            pending.extend(automaton.moves(worlds, place)?.iter().filter_map(|taken| taken.target));
        }
    }
    if ends {
        for (&place, care) in places.iter().rev() {
            let moves = automaton.moves(worlds, place)?;
            let each = moves
                .iter()
                .map(|taken| leading(worlds, place.0, taken, care, &winning))
                .collect::<Answer<_>>()?;
            winning.insert(place, worlds.bdds.any(each)?);
        }
    } else {
        winning = forever(worlds, automaton, places.clone())?;
    }
    places.retain(|place, _| worlds.graph[place.1].temporal);
    Ok(places
        .into_keys()
        .map(|place| (place, winning.remove(&place).unwrap_or(Bdd::FALSE)))
        .collect())
}

/// The duties of the runs through a region; at least one, so that they go on at all.
pub(super) fn duties(
    worlds: &mut Worlds,
    automaton: &mut Automaton,
    region: &Region,
) -> Answer<BTreeSet<Duty>> {
    let mut duties: BTreeSet<_> =
        worlds.instance.fair.iter().map(|fair| Duty::Fair(fair.node)).collect();
    for &place in region.keys() {
        duties.extend(
            automaton
                .moves(worlds, place)?
                .iter()
                .flat_map(|taken| &taken.postponed)
                .map(|&node| Duty::Keep(node)),
        );
    }
    if duties.is_empty() {
        duties.insert(Duty::Fair(NodeId::TRUE));
    }
    Ok(duties)
}

/// The points of a region from which a run stays in it and does every duty again and again, or
/// comes to have nothing left to do. This is Emerson and Lei's fixed point.
pub(super) fn forever(
    worlds: &mut Worlds,
    automaton: &mut Automaton,
    mut region: Region,
) -> Answer<Region> {
    let duties = duties(worlds, automaton, &region)?;
    let mut sources: BTreeMap<Place, BTreeSet<Place>> = BTreeMap::new();
    for &place in region.keys() {
        for target in automaton.moves(worlds, place)?.iter().filter_map(|taken| taken.target) {
            sources.entry(target).or_default().insert(place);
        }
    }
    let mut unchanged = 0;
    for &duty in duties.iter().cycle() {
        let mut reaching = Region::new();
        for (&place, points) in &region {
            for taken in automaton.moves(worlds, place)?.iter() {
                let done = match taken.target {
                    Some(_) => duty.done(worlds, place.0, taken, points, &region)?,
                    None => leading(worlds, place.0, taken, points, &region)?,
                };
                widen(worlds, &mut reaching, place, &done)?;
            }
        }
        let mut grown: BTreeSet<Place> = reaching.keys().copied().collect();
        while let Some(target) = grown.pop_last() {
            for &place in sources.get(&target).into_iter().flatten() {
                let Some(points) = region.get(&place) else { continue };
                let open =
                    worlds.bdds.and(points, &!reaching.get(&place).unwrap_or(&Bdd::FALSE))?;
                for taken in automaton
                    .moves(worlds, place)?
                    .iter()
                    .filter(|taken| taken.target == Some(target))
                {
                    let more = leading(worlds, place.0, taken, &open, &reaching)?;
                    if !widen(worlds, &mut reaching, place, &more)?.is_false() {
                        grown.insert(place);
                    }
                }
            }
        }
        unchanged = if reaching == region { unchanged + 1 } else { 0 };
        region = reaching;
        if unchanged == duties.len() {
            break;
        }
    }
    Ok(region)
}
