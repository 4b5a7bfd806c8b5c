package dev.larder.acceptance.cluster;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.binary.Opcode;
import dev.larder.acceptance.binary.Packet;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.resp.Resp;
import dev.larder.acceptance.streaming.Streamed;
import java.util.HashMap;
import java.util.Map;

/** Set, get and delete in each wire format. An error that a dead node may cause is a {@link Failure}. */
enum Speech {
    TEXT,
    META,
    BINARY,
    RESP,
    STREAM;

    /** The server answered with an error, so a write may or may not have taken effect. */
    static final class Failure extends Exception {
        private static final long serialVersionUID = 1;

        Failure(String reply) {
            super(reply);
        }
    }

    void set(Wire wire, String key, String value) throws Failure {
        switch (this) {
            case TEXT -> expect(Text.set(wire, key, value), "STORED");
            case META -> expect(wire.ask("ms " + key + " " + value.length() + CRLF + value), "HD");
            case BINARY ->
                assertThat(found(Packet.store(Opcode.SET, key, value).ask(wire)))
                        .isTrue();
            case RESP -> expect(new Resp(wire).ask("SET", key, value), "\\+OK");
            case STREAM -> expect(Streamed.upload(wire, "sset " + key + " 0 0", value), "STORED");
        }
    }

    /** Returns null for a miss. */
    String get(Wire wire, String key) throws Failure {
        return switch (this) {
            case TEXT -> {
                wire.send("get " + key + CRLF);
                Map<String, String> hits = new HashMap<>();
                expect(Text.readValues(wire, hits), "END");
                assertThat(hits.keySet()).isSubsetOf(key);
                yield hits.get(key);
            }
            case META -> {
                String line = expect(wire.ask("mg " + key + " v"), "EN|VA \\d+");
                if (line.equals("EN")) {
                    yield null;
                }
                String value = wire.read(Integer.parseInt(line.substring("VA ".length())));
                assertThat(wire.readLine()).isEmpty();
                yield value;
            }
            case BINARY -> {
                Packet reply = Packet.of(Opcode.GET, key).ask(wire);
                yield found(reply) ? reply.value() : null;
            }
            case RESP -> {
                String reply = expect(new Resp(wire).ask("GET", key), "(?s)\\$.*");
                yield reply.equals(Resp.NIL) ? null : reply.substring(1);
            }
            case STREAM -> {
                if (expect(wire.ask("sget " + key), "END|SVALUE " + key + " 0").equals("END")) {
                    yield null;
                }
                String value = Streamed.readValue(wire);
                expect(wire.readLine(), "END");
                yield value;
            }
        };
    }

    void delete(Wire wire, String key) throws Failure {
        switch (this) {
            case TEXT, STREAM -> expect(wire.ask("delete " + key), "DELETED|NOT_FOUND");
            case META -> expect(wire.ask("md " + key), "HD|NF");
            case BINARY -> found(Packet.of(Opcode.DELETE, key).ask(wire));
            case RESP -> expect(new Resp(wire).ask("DEL", key), ":[01]");
        }
    }

    private static String expect(String reply, String pattern) throws Failure {
        if (reply.startsWith("SERVER_ERROR") || reply.startsWith("-")) {
            throw new Failure(reply);
        }
        assertThat(reply).matches(pattern);
        return reply;
    }

    private static boolean found(Packet reply) throws Failure {
        if (reply.status() != Packet.OK && reply.status() != Packet.NOT_FOUND) {
            throw new Failure(reply.value());
        }
        return reply.status() == Packet.OK;
    }
}
