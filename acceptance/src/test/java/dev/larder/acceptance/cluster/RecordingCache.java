package dev.larder.acceptance.cluster;

import dev.larder.acceptance.cluster.Operation.Kind;
import dev.larder.client.Cache;
import dev.larder.client.Item;
import dev.larder.client.LarderException;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import java.util.Optional;
import java.util.OptionalLong;

/** Makes calls on a Java client and records what came of each. */
record RecordingCache(Cache<String> cache, History history) {
    private record Answer(Operation.Outcome outcome, long seen) {
        static Answer of(boolean done, long seen) {
            return new Answer(done ? Operation.Outcome.DONE : Operation.Outcome.REFUSED, seen);
        }
    }

    void run(Kind wanted, String key) {
        History.Token token = history.tokens.get(key);
        Kind kind = wanted == Kind.CAS && token == null ? Kind.GETS : wanted;
        long written = kind == Kind.SET || kind == Kind.CAS ? history.newValue() : Operation.NONE;
        long startMicros = history.nowMicros();
        Answer answer;
        try {
            answer = call(kind, key, Long.toString(written), token);
        } catch (LarderException failed) {
            answer = new Answer(Operation.Outcome.UNANSWERED, Operation.NONE);
        }
        history.add(
                new Operation(kind, key, written, answer.seen(), answer.outcome(), startMicros, history.nowMicros()));
    }

    private Answer call(Kind kind, String key, String value, History.Token token) {
        return switch (kind) {
            case GET -> seen(cache.get(key));
            case GETS -> {
                Optional<Item<String>> item = cache.getItem(key);
                item.ifPresent(hit -> history.tokens.put(
                        key, new History.Token(Long.toString(hit.cas()), Long.parseLong(hit.value()))));
                yield seen(item.map(Item::value));
            }
            case SET -> {
                cache.set(key, value, Ttl.none());
                yield Answer.of(true, Operation.NONE);
            }
            case DELETE -> {
                cache.delete(key);
                yield Answer.of(true, Operation.NONE);
            }
            case CAS -> {
                Write write = Write.ifUnchanged(Long.parseLong(token.cas()), Ttl.none());
                yield Answer.of(cache.write(key, value, write) == Write.Outcome.STORED, token.value());
            }
            case INCR -> {
                OptionalLong count = cache.increment(key, 1);
                yield Answer.of(count.isPresent(), count.orElse(Operation.NONE));
            }
        };
    }

    private static Answer seen(Optional<String> value) {
        return Answer.of(value.isPresent(), value.map(Long::parseLong).orElse(Operation.NONE));
    }
}
