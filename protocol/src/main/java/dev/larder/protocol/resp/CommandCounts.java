package dev.larder.protocol.resp;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** How often each of Redis's commands has been sent to one server. Any thread may use it. */
public final class CommandCounts {
    private final LongAdder[] calls = new LongAdder[256];

    public CommandCounts() {
        Arrays.setAll(calls, form -> new LongAdder());
    }

    void count(RespVerb verb) {
        calls[verb.form()].increment();
    }

    void reset() {
        Arrays.stream(calls).forEach(LongAdder::reset);
    }

    /** As {@code INFO commandstats} gives them. Tools need the two times to be there, but commands are not timed. */
    List<String> lines() {
        return RespVerb.offered().stream()
                .filter(verb -> calls[verb.form()].sum() > 0)
                .map(verb ->
                        "cmdstat_" + verb.word + ":calls=" + calls[verb.form()].sum() + ",usec=0,usec_per_call=0.00")
                .toList();
    }
}
