// The files of `models/`, unchanged inside `kbp!`. `known_answers` checks that they are the same.

kbp::kbp! {
/// Diners learn whether one of them paid, and nothing about which one. Neighbours share a coin;
/// each says whether their two coins differ, and the payer says the opposite.
system dining {
    param N = 4;
    view clock;

    environment {
        var paid: [bool; N];
        var coin: [bool; N];
        var said_differ: [bool; N] = false;
        init count(j in 0..N, paid[j]) <= 1;

        transition {
            for j in 0..N {
                said_differ[j] = Diner[j].does(SayDiffer);
            }
        }
    }

    protocol Diner[i in 0..N] {
        observes paid[i], coin[i], coin[(i + 1) % N], said_differ;
        actions SayDiffer;

        step {
            if coin[i] ^ coin[(i + 1) % N] ^ paid[i] {
                emit SayDiffer;
            }
        }
    }

    def a_diner_paid = exists(j in 0..N, paid[j]);

    spec all_learn: next(forall(i in 0..N, Diner[i].knows_whether(a_diner_paid)));
    spec anonymous: next(!paid[0] ==> forall(j in 1..N, !Diner[0].knows(paid[j])));
}
}

kbp::kbp! {
/// Nodes on a ring may crash at any time. Each tells the next the highest number that it still
/// thinks could be the leader. The network passes a crashed node's inbox on in its place.
system election {
    param N = 3;
    param STEPS = 6;
    view clock;

    /// Node i has number i + 1; 0 stands for nobody.
    type Number = 0..=N;

    def leader = max(j in 0..N, if crashed[j] { 0 } else { j + 1 });

    environment {
        var crashed: [bool; N] = false;
        var sender: [Number; N];
        var message: [Number; N] = 0;
        init forall(j in 0..N, sender[j] == j + 1);

        transition {
            let old_sender = sender;
            let old_message = message;
            for j in 0..N {
                let right = (j + 1) % N;
                if !crashed[j] {
                    crashed[j] = any;
                }
                if crashed[j] {
                    sender[right] = old_sender[j];
                    message[right] = old_message[j];
                } else if let Send(number) = Node[j].action {
                    sender[right] = j + 1;
                    message[right] = number;
                }
            }
        }
    }

    protocol Node[i in 0..N] {
        observes sender[i], message[i];
        reads crashed[i];
        hidden var presumed: Number = N;
        actions Send(Number);

        repeat STEPS {
            step {
                let highest = max(m in Number, if possible(leader == m) { m } else { 0 });
                if !crashed[i] && highest > 0 {
                    emit Send(highest);
                    next presumed = highest;
                }
            }
        }
    }

    def crashes = count(j in 0..N, crashed[j]);
    /// The message in j's inbox was passed on by the top node, which must then have crashed.
    def passed_top(j) = sender[j] != N && sender[j] > j;

    spec never_too_low: always(forall(j in 0..N, !crashed[j] ==> Node[j].presumed >= leader));
    /// When a live node knows that the top node is not the leader.
    spec by_hand: always(time > 0 ==> forall(j in 0..N - 1, !crashed[j] ==>
        (Node[j].knows(leader != N) <==> Node[j].presumed < N
            || passed_top(j)
            || 0 < message[j] && message[j] < N
            || sender[j] == N && message[j] == 0)));
    /// N - 1 rounds without a crash are enough for every live node to find the leader.
    spec settles: always(forall(c in 0..=N,
        time + N - 1 <= STEPS && crashes == c && next(N - 1, crashes == c) ==>
            next(N - 1, forall(j in 0..N, !crashed[j] ==> Node[j].presumed == leader))));
}
}

kbp::kbp! {
/// Simultaneous agreement with at most T crashes. Every round each node sends all the values it
/// has seen; one that crashes reaches only some of the others. A node decides as soon as it
/// believes that the live nodes have common belief that some node voted for a value.
system floodset {
    param N = 3;
    param T = 1;
    param V = 2;
    view clock;

    type Value = 0..V;

    environment {
        var vote: [Value; N];
        var seen: [[bool; V]; N];
        var crashed: [bool; N] = false;
        init forall(j in 0..N, forall(v in Value, seen[j][v] <==> vote[j] == v));

        transition {
            let sent = seen;
            for from in 0..N {
                if !crashed[from] {
                    if count(j in 0..N, crashed[j]) < T {
                        crashed[from] = any;
                    }
                    for to in 0..N {
                        let arrives: bool = any where arrives || crashed[from];
                        for v in Value {
                            seen[to][v] = seen[to][v] || arrives && sent[from][v];
                        }
                    }
                }
            }
        }
    }

    def agreed(v) = common([Node[j] for j in 0..N if !crashed[j]], exists(j in 0..N, vote[j] == v));
    def ready(i, v) = Node[i].knows(!crashed[i] ==> agreed(v));

    protocol Node[i in 0..N] {
        observes seen[i];
        /// V stands for "not yet".
        hidden var decision: 0..=V = V;

        repeat T + 2 {
            step {
                if decision == V {
                    next decision = min(v in Value, if ready(i, v) { v } else { V });
                }
            }
        }
    }

    spec agreement: always(forall(a in 0..N, forall(b in 0..N,
        !crashed[a] && !crashed[b] ==> Node[a].decision == Node[b].decision)));
    spec validity: always(forall(a in 0..N,
        !crashed[a] && Node[a].decision < V ==> exists(j in 0..N, vote[j] == Node[a].decision)));
    /// The textbook protocol waits T + 1 rounds; when T >= N - 1, N - 1 rounds are enough.
    spec earliest: always(forall(a in 0..N,
        !crashed[a] ==> (exists(v in Value, ready(a, v)) <==> time >= min(T + 1, N - 1))));
}
}

kbp::kbp! {
/// Children see every forehead but their own, and answer together, again and again,
/// whether they know if they are muddy.
system muddy {
    param N = 4;
    view recall;

    environment {
        var muddy: [bool; N];
        var said_yes: [bool; N] = false;
        init exists(j in 0..N, muddy[j]);

        transition {
            for j in 0..N {
                said_yes[j] = Child[j].does(SayYes);
            }
        }
    }

    protocol Child[i in 0..N] {
        observes said_yes;
        observes muddy[j] for j in 0..N if j != i;
        actions SayYes;

        repeat N {
            step {
                if knows_whether(muddy[i]) {
                    emit SayYes;
                }
            }
        }
    }

    def muddy_count = count(j in 0..N, muddy[j]);

    /// With k muddy children nobody says yes before round k, and then just the muddy ones do.
    spec first_yes: always(time <= muddy_count ==>
        forall(j in 0..N, said_yes[j] <==> time == muddy_count && muddy[j]));
    /// Fails under the clock view: once all have said yes, the last answers no longer tell who began.
    spec all_know_in_the_end: next(N, forall(j in 0..N, Child[j].knows_whether(muddy[j])));
}
}

kbp::kbp! {
/// The muddy children with one wire per child: it shows the child's forehead at time 0 and
/// the child's last answer after that, so only children who remember can solve the puzzle.
system muddy_recall {
    param N = 4;
    view recall;

    environment {
        var muddy: [bool; N];
        var info: [bool; N];
        init exists(j in 0..N, muddy[j]) && info == muddy;

        transition {
            for j in 0..N {
                info[j] = Child[j].does(SayYes);
            }
        }
    }

    protocol Child[i in 0..N] {
        observes info[j] for j in 0..N if j != i;
        actions SayYes;

        repeat N {
            step {
                if knows_whether(muddy[i]) {
                    emit SayYes;
                }
            }
        }
    }

    spec all_know_in_the_end: next(N, forall(j in 0..N, Child[j].knows_whether(muddy[j])));
}
}

kbp::kbp! {
/// A robot is pushed along a track and can only brake. Its sensor is off by at most one.
/// It brakes once it knows that it is in the goal, positions 2 to 4.
system robot {
    param STEPS = 8;
    view clock;

    environment {
        var position: 0..=7 = 0;
        var sensor: 0..=8;
        var halted: bool = false;
        init sensor <= 1;

        transition {
            halted = halted || Robot.does(Halt);
            choose {
                !halted && position < 7 => { position = position + 1; }
                true => {}
            }
            sensor = any where position - 1 <= sensor && sensor <= position + 1;
        }
    }

    def in_goal = 2 <= position && position <= 4;

    protocol Robot {
        observes sensor;
        actions Halt;

        repeat STEPS {
            step {
                if knows(in_goal) {
                    emit Halt;
                }
            }
        }
    }

    spec halts_in_goal: always(halted ==> in_goal);
    spec never_overshoots: always(position <= 4);
    /// Fails under perfect recall, where earlier readings count too.
    spec reading_suffices: always(Robot.knows(in_goal) <==> sensor >= 3);
}
}

kbp::kbp! {
/// Two numbers with 1 < x < y and x + y <= MAX. Sam is told their sum and Pat their product.
/// Pat: "I don't know them." Sam: "I knew that." Pat: "Now I do." Sam: "So do I."
system sum_product {
    param MAX = 100;
    view recall;

    environment {
        var x: 2..=MAX;
        var y: 2..=MAX;
        var total: 0..=MAX;
        var product: 0..=MAX * MAX / 4;
        /// Whether the dialogue has gone as told so far.
        var as_told: bool = true;
        init x < y && total == x + y && product == x * y;

        transition {
            as_told = as_told && (Sam.does(Confirm) || Pat.does(Confirm));
        }
    }

    protocol Sam {
        observes total, as_told;
        actions Confirm;

        step { if knows(!Pat.knows_value(x)) { emit Confirm; } }
        step {}
        step { if knows_value(x) { emit Confirm; } }
    }

    protocol Pat {
        observes product, as_told;
        actions Confirm;

        step {}
        step { if knows_value(x) { emit Confirm; } }
    }

    spec four_and_thirteen: next(3, as_told <==> x == 4 && y == 13);
}
}
