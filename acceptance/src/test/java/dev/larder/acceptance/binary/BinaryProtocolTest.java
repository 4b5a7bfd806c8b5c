package dev.larder.acceptance.binary;

import static dev.larder.acceptance.binary.Packet.int32;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a random conversation does not reach. Where memcached is a target, it vouches for the expectation. */
class BinaryProtocolTest {
    @ParameterizedTest
    @EnumSource
    void quietCommandsReportOnlyTheirFailuresAndInOrder(Target target) {
        try (Wire wire = target.connect()) {
            List<Packet> replies = new BinaryConversation(wire)
                    .exchange(
                            Packet.of(Opcode.FLUSHQ),
                            Packet.store(Opcode.SETQ, "here", "x"),
                            Packet.of(Opcode.DELETEQ, "gone1"),
                            Packet.store(Opcode.ADDQ, "here", "y"),
                            Packet.of(Opcode.GETQ, "gone2"),
                            Packet.store(Opcode.REPLACEQ, "gone3", "y"),
                            Packet.of(Opcode.APPENDQ, "", "gone4", "y"),
                            Packet.count(Opcode.INCREMENTQ, "here", 1, 0, 0),
                            Packet.count(Opcode.DECREMENTQ, "gone5", 1, 0, Packet.DO_NOT_CREATE),
                            Packet.of(Opcode.DELETEQ, "here"));

            assertThat(replies)
                    .extracting(Packet::opcode, Packet::status)
                    .containsExactly(
                            tuple(Opcode.DELETEQ, Packet.NOT_FOUND),
                            tuple(Opcode.ADDQ, Packet.EXISTS),
                            tuple(Opcode.REPLACEQ, Packet.NOT_FOUND),
                            tuple(Opcode.APPENDQ, Packet.NOT_STORED),
                            tuple(Opcode.INCREMENTQ, Packet.NOT_A_NUMBER),
                            tuple(Opcode.DECREMENTQ, Packet.NOT_FOUND));
        }
    }

    @ParameterizedTest
    @EnumSource
    void anOversizedSetIsSwallowedAndDropsTheOldValue(Target target) {
        try (Wire wire = target.connect()) {
            List<Packet> replies = new BinaryConversation(wire)
                    .exchange(
                            Packet.store(Opcode.SETQ, "big", "old"),
                            Packet.store(Opcode.SETQ, "big", "x".repeat(2 << 20)),
                            Packet.of(Opcode.GET, "big"));

            assertThat(replies)
                    .extracting(Packet::opcode, Packet::status)
                    .containsExactly(tuple(Opcode.SETQ, Packet.TOO_LARGE), tuple(Opcode.GET, Packet.NOT_FOUND));
        }
    }

    @ParameterizedTest
    @EnumSource
    void anIncrementWrapsAtSixtyFourBits(Target target) {
        try (Wire wire = target.connect()) {
            Packet addLargest = Packet.count(Opcode.INCREMENT, "wraps", -1, 5, 0);

            assertThat(addLargest.ask(wire).value()).isEqualTo(Packet.int64(5));
            assertThat(addLargest.ask(wire).value()).isEqualTo(Packet.int64(4));
        }
    }

    @LarderTargets
    void aBodyOfTwoGibibytesIsRefusedBeforeItArrives(Target target) {
        try (Wire wire = target.connect();
                Wire other = target.connect()) {
            wire.send(Packet.store(Opcode.SET, "huge", "").encodeClaiming(0x80000000));

            assertThat(Packet.read(wire).value()).isEqualTo("Invalid arguments");
            assertThat(wire.readToEnd()).isEmpty();
            assertThat(Packet.of(Opcode.GET, "huge").ask(other).status()).isEqualTo(Packet.NOT_FOUND);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aMalformedRequestGetsAnErrorAndEndsTheConnection(Target target) {
        List<String> requests = List.of(
                Packet.store(Opcode.SET, "key", "").encodeClaiming(2),
                Packet.of(Opcode.GET).encode(),
                Packet.of(Opcode.GET, "k".repeat(251)).encode(),
                Packet.of(Opcode.SET, "", "key", "no extras").encode(),
                Packet.of(Opcode.INCREMENT, int32(1), "key", "").encode(),
                Packet.of(Opcode.NOOP, "key").encode());
        for (String request : requests) {
            try (Wire wire = target.connect()) {
                wire.send(request);

                assertThat(Packet.read(wire).status())
                        .as("request %d", requests.indexOf(request))
                        .isNotEqualTo(Packet.OK);
                assertThat(wire.readToEnd()).isEmpty();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void badMagicEndsTheConnection(Target target) {
        try (Wire wire = target.connect()) {
            assertThat(Packet.of(Opcode.NOOP).ask(wire).status()).isEqualTo(Packet.OK);

            wire.send("\177" + Packet.of(Opcode.NOOP).encode().substring(1));

            assertThat(wire.readToEnd()).isEmpty();
        }
    }

    @LarderTargets
    void anUnknownOpcodeIsRefusedAndItsBodySkipped(Target target) {
        try (Wire wire = target.connect()) {
            List<Packet> replies = new BinaryConversation(wire)
                    .exchange(Packet.of(Opcode.UNASSIGNED, int32(1), "key", "body"), Packet.of(Opcode.NOOP));

            assertThat(replies).extracting(Packet::status).containsExactly(Packet.UNKNOWN_COMMAND, Packet.OK);
        }
    }

    @ParameterizedTest
    @EnumSource
    void quitIsAnsweredAfterEarlierCommandsAndItsQuietFormIsNot(Target target) {
        String set = Packet.store(Opcode.SET, "last", "x").encode();
        try (Wire loud = target.connect();
                Wire quiet = target.connect()) {
            loud.send(set + Packet.of(Opcode.QUIT).encode() + set);
            quiet.send(set + Packet.of(Opcode.QUITQ).encode() + set);

            assertThat(Packet.read(loud).opcode()).isEqualTo(Opcode.SET);
            assertThat(Packet.read(loud).opcode()).isEqualTo(Opcode.QUIT);
            assertThat(loud.readToEnd()).isEmpty();
            assertThat(Packet.read(quiet).opcode()).isEqualTo(Opcode.SET);
            assertThat(quiet.readToEnd()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void statsComeOneToAPacketUntilAnEmptyOne(Target target) {
        try (Wire wire = target.connect()) {
            assertThat(stats(wire, "")).containsKeys("pid", "version", "cmd_get", "curr_items");
            assertThat(stats(wire, "settings")).containsKey("item_size_max");
            assertThat(stats(wire, "reset")).isEmpty();
            assertThat(Packet.of(Opcode.STAT, "bogus").ask(wire).status()).isEqualTo(Packet.NOT_FOUND);
        }
    }

    @ParameterizedTest
    @EnumSource
    void itemsAreSharedWithTheTextProtocol(Target target) {
        try (Wire text = target.connectToEmptyCache();
                Wire binary = target.connect()) {
            long token = Packet.of(Opcode.SET, int32(-1) + int32(1000), "shared", "41")
                    .ask(binary)
                    .cas();
            assertThat(text.ask("mg shared f c")).isEqualTo("HD f4294967295 c" + Long.toUnsignedString(token));
            assertThat(text.ask("mg shared t")).matches("HD t(1000|9\\d\\d)");
            assertThat(text.ask("incr shared 1")).isEqualTo("42");
            assertThat(Packet.of(Opcode.GET, "shared").ask(binary))
                    .extracting(Packet::extras, Packet::value)
                    .containsExactly(int32(-1), "42");

            assertThat(Packet.of(Opcode.DELETE, "shared").ask(binary).status()).isEqualTo(Packet.OK);
            assertThat(Text.get(text, "shared")).isEmpty();
        }
    }

    private static Map<String, String> stats(Wire wire, String group) {
        Map<String, String> stats = new HashMap<>();
        Packet reply = Packet.of(Opcode.STAT, group).withOpaque(7).ask(wire);
        for (; !reply.key().isEmpty(); reply = Packet.read(wire)) {
            assertThat(reply.opaque()).isEqualTo(7);
            stats.put(reply.key(), reply.value());
        }
        assertThat(reply).isEqualTo(Packet.of(Opcode.STAT).withOpaque(7));
        return stats;
    }
}
