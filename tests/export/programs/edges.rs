//! Uses the export of `systems/edges.kbp` as a caller would, also wrongly.

use agents::*;

fn arm(position: i64) -> impl FnMut(&Choice<'_>, &mut [i64]) {
    move |choice, values| {
        assert_eq!((choice.name, choice.range.clone(), values.len()), ("choose arm", 0..=2, 1));
        values[0] = position;
    }
}

fn arithmetic_is_exact_or_refused() {
    for level in i8::MIN..=i8::MAX {
        for wide in [0, 5, 4_000_000_000, 4_000_000_001, u32::MAX] {
            let mut divider = Divider::new();
            let said = i64::from(wide) * i64::from(level) + if level > 0 { 4_000_000_000 } else { 0 };
            let expected = match level {
                ..-3 | 4.. => Err(Error::Observation("level")),
                _ if wide > 4_000_000_000 => Err(Error::Observation("wide")),
                _ if level == 0 || said.abs() > 9_000_000_000 => Err(Error::Fault),
                _ => Ok(Some(DividerAction::Say(said))),
            };
            assert_eq!(divider.act(&DividerObservation { level, wide }), expected);
            match expected {
                Ok(_) => assert_eq!(divider.variables().last, 12 / level),
                Err(_) => assert_eq!(divider, Divider::new()),
            }
        }
    }
}

fn a_program_that_has_ended_does_nothing() {
    let (mut divider, seen) = (Divider::new(), DividerObservation { level: -1, wide: 1 });
    for time in 0..300 {
        assert_eq!(divider.has_ended(), time >= 2);
        assert_eq!(divider.act(&seen), Ok((time < 2).then_some(DividerAction::Say(-1))));
    }
}

fn starts_are_checked_for_each_member() {
    let new = |index, row| Ragged::new(index, RaggedStart { row }).map(|agent| agent.index());
    assert_eq!(Ragged::COUNT, 2);
    assert_eq!(new(0, [1, 200]), Ok(0));
    assert_eq!(new(1, [2, 2]), Ok(1));
    assert_eq!(new(0, [2, 0]), Err(Error::Start));
    assert_eq!(new(1, [1, 3]), Err(Error::Start));
    assert_eq!(new(1, [0, 1]), Err(Error::Start));
    assert_eq!(new(2, [1, 1]), Err(Error::Index));
    assert_eq!(new(usize::MAX, [1, 1]), Err(Error::Index));
}

fn arms_count_as_written_and_gaps_are_checked() {
    let act = |marks, position| {
        let mut agent = Ragged::new(0, RaggedStart { row: [1, 0] }).unwrap();
        let action = agent.act(&RaggedObservation { marks }, arm(position))?;
        Ok((action, agent.variables().kind))
    };
    assert_eq!(act([Some(4), None], 1), Ok((Some(RaggedAction::Second(4)), u8_::Low)));
    assert_eq!(act([Some(4), None], 2), Ok((None, u8_::High)));
    for position in [0, 1, 3, -1, i64::MIN, i64::MAX] {
        assert_eq!(act([Some(0), None], position), Err(Error::Choice("choose arm")));
    }
    for marks in [[None, None], [Some(1), Some(1)], [Some(10), None]] {
        assert_eq!(act(marks, 2), Err(Error::Observation("marks")));
    }
}

fn main() {
    arithmetic_is_exact_or_refused();
    a_program_that_has_ended_does_nothing();
    starts_are_checked_for_each_member();
    arms_count_as_written_and_gaps_are_checked();
}
