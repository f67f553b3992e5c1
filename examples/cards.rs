//! A card game with hidden hands. Everyone hears each question and its answer, so a player can
//! win on what others have asked.

kbp::kbp! {
    /// Three players hold a card each, and the fourth card lies face down. In turn, each names that
    /// card if it knows it. If not, it picks a card that could be the one, and asks for it of a
    /// player who could hold it.
    system cards {
        param TURNS = 6;
        view recall;

        enum Suit { Hearts, Spades }
        enum Rank { Queen, King }
        struct Card { rank: Rank, suit: Suit }
        struct Answer { player: 0..3, card: Card, is_held: bool }

        environment {
            var hand: [Card; 3];
            var face_down: Card;
            var answer: Option<Answer> = None;
            var winner: Option<0..3> = None;
            init forall(a in 0..3, hand[a] != face_down && forall(b in 0..a, hand[a] != hand[b]));

            transition {
                answer = None;
                for j in 0..3 {
                    match Player[j].action {
                        Ask(player, card) => {
                            answer = Some(Answer { player, card, is_held: hand[player] == card });
                        }
                        Name(card) if card == face_down => { winner = Some(j); }
                        _ => {}
                    }
                }
            }
        }

        protocol Player[i in 0..3] {
            observes hand[i], answer, winner;
            actions Ask(0..3, Card), Name(Card);

            repeat TURNS {
                step {
                    if time % 3 == i && winner.is_none() {
                        if let Some(card) = known(face_down) {
                            emit Name(card);
                        } else {
                            let card: Card = any where possible(face_down == card);
                            let player: 0..3 = any where possible(hand[player] == card);
                            emit Ask(player, card);
                        }
                    }
                }
            }
        }

        spec winners_know: always(forall(j in 0..3, winner == Some(j) ==> Player[j].knows_value(face_down)));
        spec someone_wins: eventually(winner.is_some());
        example wins_without_asking: eventually(winner == Some(2) && !once(Player[2].did(Ask)));
    }
}

use cards::{Answer, Card, Partial, PlayerAction, Rank, Suit};

fn main() -> Result<(), kbp::Error> {
    let system = cards::model().synthesize()?;
    for verdict in system.check()? {
        println!("{verdict}");
        assert!(verdict.holds());
    }

    let card = |rank, suit| Card { rank, suit };
    let queens = [card(Rank::Queen, Suit::Hearts), card(Rank::Queen, Suit::Spades)];
    let kings = [card(Rank::King, Suit::Hearts), card(Rank::King, Suit::Spades)];
    let deal = Partial::new().hand([queens[0], queens[1], kings[0]]).face_down(kings[1]);
    let mut simulation = system.simulator().start(deal)?;
    simulation.steer(Partial::new().answer(Some(Answer {
        player: 1,
        card: kings[1],
        is_held: false,
    })))?;
    let run = simulation.finish()?;
    println!("\n{}", run.state(0).expect("a run has a start"));
    println!("\nPlayer 0 asks player 1 for the king of spades, in vain. So neither holds it.");
    println!("Player 2 has not said a word, and is the only one who knows:\n");
    for player in 0..3 {
        let knows = system.holds(&run, 1, &format!("Player[{player}].knows_value(face_down)"))?;
        println!("    player {player}: {knows}");
        assert_eq!(knows, player == 2);
    }

    let named = run.ticks().find_map(|tick| tick.actions.player[2]);
    println!("\nOn its turn: {named:?}");
    assert_eq!(named, Some(PlayerAction::Name(kings[1])));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
