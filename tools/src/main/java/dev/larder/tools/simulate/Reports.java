package dev.larder.tools.simulate;

import dev.larder.tools.Table;
import dev.larder.tools.simulate.Outcome.Round;
import java.util.List;

/** Outcomes as tables. */
public final class Reports {
    private Reports() {}

    public static Table summary(String name, String title, List<Outcome> outcomes) {
        var table = new Table(
                name,
                title,
                "scheme",
                "hit %",
                "end hit %",
                "end busiest",
                "first deviation",
                "end deviation",
                "keys moved",
                "keys lost",
                "node hours",
                "response ms");
        for (Outcome outcome : outcomes) {
            table.add(
                    outcome.scheme(),
                    100 * outcome.perRead(Round::hitRate),
                    100 * outcome.atEnd(Round::hitRate),
                    outcome.atEnd(Round::busiest),
                    outcome.rounds().getFirst().deviation(),
                    outcome.atEnd(Round::deviation),
                    outcome.keysMoved(),
                    outcome.keysLost(),
                    outcome.nodeHours(),
                    outcome.perRead(Round::millis));
        }
        return table;
    }

    public static Table timeline(List<Outcome> outcomes) {
        var table = new Table(
                "timeline",
                "Each interval",
                "scheme",
                "minute",
                "nodes",
                "reads per s",
                "hit %",
                "busiest",
                "deviation",
                "response ms");
        for (Outcome outcome : outcomes) {
            for (Round round : outcome.rounds()) {
                table.add(
                        outcome.scheme(),
                        round.minute(),
                        round.nodes(),
                        round.rate(),
                        100 * round.hitRate(),
                        round.busiest(),
                        round.deviation(),
                        round.millis());
            }
        }
        return table;
    }
}
