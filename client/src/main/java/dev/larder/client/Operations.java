package dev.larder.client;

import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;

/** Starts the commands that the blocking and the asynchronous cache share, and reads their results. */
final class Operations<V> {
    /** Enough to fill the connections, and few enough for each to meet its deadline. */
    private static final int KEYS_AT_ONCE = 512;

    final Engine engine;
    private final Codec<V> codec;
    private final Buffering buffering;

    Operations(Engine engine, Codec<V> codec, Buffering buffering) {
        this.engine = engine;
        this.codec = codec;
        this.buffering = buffering;
    }

    Operation<Optional<V>> get(String key) {
        return start(new Call(Op.GET, key, Options.WANT_VALUE), this::valueOf);
    }

    Operation<Optional<Item<V>>> getItem(String key) {
        var call = new Call(Op.GET, key, Options.WANT_VALUE | Options.WANT_DETAILS);
        return start(call, done -> valueOf(done).map(value -> new Item<>(value, done.result)));
    }

    Operation<Optional<V>> getAndTouch(String key, Ttl ttl) {
        return start(timed(Op.GET, key, Options.WANT_VALUE | Options.TOUCH, ttl), this::valueOf);
    }

    Map<String, V> getAll(Collection<String> keys) {
        var hits = new LinkedHashMap<String, V>();
        List<String> distinct = keys.stream().distinct().toList();
        for (int from = 0; from < distinct.size(); from += KEYS_AT_ONCE) {
            var calls = new ArrayList<Call>();
            for (String key : distinct.subList(from, Math.min(distinct.size(), from + KEYS_AT_ONCE))) {
                var call = new Call(Op.GET, key, Options.WANT_VALUE);
                call.skipsBulk = true; // Big values are fetched one at a time, as they are decoded.
                calls.add(engine.submit(call));
            }
            for (Call call : calls) {
                Optional<V> value = call.await().result.status == Status.BULKY
                        ? get(call.key).await()
                        : valueOf(call);
                value.ifPresent(hit -> hits.put(call.key, hit));
            }
        }
        return hits;
    }

    /** Encodes while it sends. */
    Write.Outcome write(String key, V value, Write write) {
        return stream(write.toCall(key, codec.flags()), out -> codec.encode(value, out));
    }

    Write.Outcome stream(Call call, ValueWriter writer) {
        var out = new ValueOutputStream(engine, call, buffering, false);
        try {
            writer.writeTo(out);
            return out.commit();
        } catch (IOException e) {
            throw LarderException.fromStream(e);
        } finally {
            out.abort();
        }
    }

    /** Encodes first, so that it never waits for the server. */
    Operation<Write.Outcome> startWrite(String key, V value, Write write) {
        Call call = write.toCall(key, codec.flags());
        var bytes = new ByteArrayOutputStream();
        try {
            codec.encode(value, bytes);
            if (bytes.size() > Math.max(buffering.leastBytes, WireLimits.MAX_SHARED_VALUE_BYTES)) {
                Outgoing.sendWhole(engine, call, bytes.toByteArray());
            } else {
                call.command.value.view(bytes.toByteArray());
                engine.submit(call);
            }
        } catch (IOException e) {
            call.done.completeExceptionally(LarderException.fromStream(e));
        } catch (RuntimeException e) {
            call.done.completeExceptionally(e);
        }
        return new Operation<>(call, done -> Write.Outcome.of(done.result.status));
    }

    Operation<Boolean> delete(String key) {
        return start(new Call(Op.DELETE, key, 0), Call::isHit);
    }

    Operation<Boolean> deleteIfUnchanged(String key, long cas) {
        var call = new Call(Op.DELETE, key, Options.COMPARE_CAS);
        call.command.cas = cas;
        return start(call, Call::isHit);
    }

    Operation<Boolean> invalidate(String key, Ttl staleFor) {
        return start(timed(Op.DELETE, key, Options.INVALIDATE | Options.TOUCH, staleFor), Call::isHit);
    }

    Operation<Boolean> touch(String key, Ttl ttl) {
        return start(timed(Op.GET, key, Options.TOUCH, ttl), Call::isHit);
    }

    Operation<OptionalLong> count(String key, long delta) {
        return start(
                counter(key, delta, 0),
                done -> done.isHit() ? OptionalLong.of(done.result.number) : OptionalLong.empty());
    }

    Operation<Long> count(String key, long delta, long initial, Ttl ttl) {
        Call call = counter(key, delta, Options.VIVIFY);
        call.command.initial = initial;
        call.command.vivifyExpiry = ttl.expiry;
        return start(call, done -> {
            if (!done.isHit()) {
                throw LarderException.of(done.result);
            }
            return done.result.number;
        });
    }

    private static Call counter(String key, long delta, int options) {
        var call = new Call(Op.ARITHMETIC, key, options);
        call.command.mode = delta < 0 ? Mode.DECREMENT : Mode.INCREMENT;
        call.command.number = delta < 0 ? -delta : delta;
        return call;
    }

    private static Call timed(Op op, String key, int options, Ttl ttl) {
        var call = new Call(op, key, options);
        call.command.expiry = ttl.expiry;
        return call;
    }

    private <T> Operation<T> start(Call call, Function<Call, T> finish) {
        return new Operation<>(engine.submit(call), finish);
    }

    private Optional<V> valueOf(Call read) {
        return read.isHit() ? Optional.of(decode(read)) : Optional.empty();
    }

    V decode(Call read) {
        try (InputStream in = read.value()) {
            return codec.decode(in);
        } catch (IOException e) {
            throw LarderException.fromStream(e);
        }
    }
}
