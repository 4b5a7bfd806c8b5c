package dev.larder.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.net.runtime.Transport;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class RepliesTest {
    private static final Items ITEMS = new Items(new Load(
            Protocol.TEXT,
            new Load.Clients(Transport.NIO, 1, 1, 1),
            new Load.Mix(0, 1),
            new Keys.Numbered("k", 0, 100, new Popularity.Uniform()),
            ValueSizes.of(10),
            new Load.Checks(true, false, Duration.ofSeconds(1)),
            1));

    @Property(tries = 200, seed = "1")
    void aReplyIsCompleteAtItsLastByteAndCountsItsHits(
            @ForAll("protocolsWithValues") Protocol protocol,
            @ForAll @Size(min = 1, max = 5) List<Boolean> hits,
            @ForAll @IntRange(min = 1, max = 300) int valueBytes) {
        byte[] reply = reply(protocol, hits, valueBytes, 0);
        var request = new Request(hits.size());
        Arrays.setAll(request.keys, key -> key);
        var in = new Input();
        Dialect dialect = protocol.dialect(ITEMS);
        for (int i = 0; i < reply.length; i++) {
            in.append(Unpooled.wrappedBuffer(reply, i, 1));
            assertThat(dialect.readGet(in, request)).isEqualTo(i == reply.length - 1);
        }
        assertThat(request.hits).isEqualTo(Collections.frequency(hits, true));
        assertThat(in.at).isEqualTo(in.end);
    }

    @Property(seed = "1")
    void anotherKeysValueEndsTheRun(@ForAll("protocolsWithValues") Protocol protocol) {
        var in = new Input();
        in.append(Unpooled.wrappedBuffer(reply(protocol, List.of(true), 50, 1)));
        assertThatThrownBy(() -> protocol.dialect(ITEMS).readGet(in, new Request(1)))
                .hasMessageContaining("wrong value for k0000000000");
    }

    @Property(tries = 100, seed = "1")
    void aValueThatIsAlteredOrCutShortIsWrong(@ForAll @IntRange(min = 9, max = 200_000) int length, @ForAll int place) {
        var out = new Output();
        ITEMS.putValue(out, 7, length);
        assertThat(ITEMS.isValue(7, out.bytes, 0, length)).isTrue();
        assertThat(ITEMS.isValue(7, out.bytes, 0, length - 1)).isFalse();
        out.bytes[Math.floorMod(place, length)] ^= 1;
        assertThat(ITEMS.isValue(7, out.bytes, 0, length)).isFalse();
    }

    @Provide
    Arbitrary<Protocol> protocolsWithValues() {
        return Arbitraries.of(Protocol.class).filter(protocol -> protocol != Protocol.RESP_SCRIPT);
    }

    /** The reply to a get of the keys from 0, with the values of the keys from {@code shift}. */
    private static byte[] reply(Protocol protocol, List<Boolean> hits, int length, int shift) {
        var out = new Output();
        if (protocol == Protocol.RESP && hits.size() > 1) {
            out.put('*').number(hits.size()).endLine();
        }
        for (int key = 0; key < hits.size(); key++) {
            boolean hit = hits.get(key);
            boolean last = key == hits.size() - 1;
            out.put(Dialect.ascii(
                    switch (protocol) {
                        case TEXT -> hit ? "VALUE " + ITEMS.name(key) + " 0 " + length + "\r\n" : "";
                        case META -> hit ? "VA " + length + "\r\n" : "EN\r\n";
                        case RESP -> hit ? "$" + length + "\r\n" : "$-1\r\n";
                        case RESP_HASH ->
                            hit
                                    ? "*6\r\n$4\r\nuser\r\n$5\r\n10042\r\n$4\r\nrole\r\n$6\r\nmember\r\n$4\r\ndata\r\n$"
                                            + length + "\r\n"
                                    : "*0\r\n";
                        case BINARY, RESP_SCRIPT -> "";
                    }));
            if (protocol == Protocol.BINARY && (hit || last)) {
                out.bigEndian(last ? 0x8100_0000 : 0x8109_0000)
                        .bigEndian(hit ? 4 << 24 : 1)
                        .bigEndian(hit ? 4 + length : 0)
                        .bigEndian(key)
                        .put(new byte[hit ? 12 : 8]);
            }
            if (hit) {
                ITEMS.putValue(out, key + shift, length);
                out.put(Dialect.ascii(protocol == Protocol.BINARY ? "" : "\r\n"));
            }
        }
        out.put(Dialect.ascii(protocol == Protocol.TEXT ? "END\r\n" : ""));
        return Arrays.copyOf(out.bytes, out.length);
    }
}
