package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.javaclient.Samples.BIG_BYTES;
import static dev.larder.acceptance.javaclient.Samples.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import dev.larder.client.LarderException.Reason;
import dev.larder.client.Ttl;
import dev.larder.protocol.Status;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "{0}")
@EnumSource(Impersonation.class)
@Timeout(30)
class FaultyServerTest {
    private final Impersonation impersonation;

    @AutoClose
    private final ScriptedServer server;

    @AutoClose
    private final LarderClient client;

    private final Cache<String> cache;

    FaultyServerTest(Impersonation impersonation) throws IOException {
        this.impersonation = impersonation;
        server = new ScriptedServer(impersonation);
        client = LarderClient.builder(server.address())
                .timeout(Duration.ofMillis(300))
                .build();
        cache = client.cache(Codec.string());
    }

    @BeforeEach
    void awaitService() {
        Poll.until("the client is served", () -> {
            try {
                assertThat(cache.get("probe")).contains("probe");
                return true;
            } catch (LarderException stillDown) {
                return false;
            }
        });
    }

    @Test
    void silenceEndsAtTheDeadlineAndTheWriteIsNotRepeated() {
        server.replyAndFallSilent("");

        assertFails(Reason.UNAVAILABLE, () -> cache.increment("k", 1));
        assertRecoversHavingSent(1);
    }

    @Test
    void aCloseBeforeTheReplyFailsTheWriteAndItIsNotRepeated() {
        server.replyAndClose("");

        assertFails(Reason.UNAVAILABLE, () -> cache.set("k", "v", Ttl.none()));
        assertRecoversHavingSent(1);
    }

    @Test
    void aCloseAtAnyByteOfAReplyFailsTheRead() {
        String reply = impersonation.hit("k", "value");
        for (int length = 0; length < reply.length(); length++) {
            server.replyAndClose(reply.substring(0, length));

            assertFails(Reason.UNAVAILABLE, () -> cache.get("k"));
            assertRecoversHavingSent(length + 1);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.1 400 Bad Request\r\n",
                "ÿÿÿÿÿÿÿ\n",
                "VALUE k 0 -1 1\r\n",
                "VA 1\r\nlong\r\n",
                "STORED\r\n"
            })
    void garbageFailsTheRead(String garbage) {
        server.reply(garbage);

        assertFails(Reason.UNAVAILABLE, () -> cache.get("k"));
        assertRecoversHavingSent(1);
    }

    /** Larder's replies name no key, so what can be wrong there is a hit that lacks its value. */
    @Test
    void aReplyToAnotherRequestIsNeverTakenForTheValue() {
        server.reply(
                impersonation == Impersonation.MEMCACHED
                        ? impersonation.hit("other", "wrong")
                        : Impersonation.linkReply(Status.OK, 0, 5));

        assertFails(Reason.UNAVAILABLE, () -> cache.get("k"));
        assertRecoversHavingSent(1);
    }

    @Test
    void anExtraReplyIsNotGivenToTheNextCall() {
        server.reply(impersonation.hit("k", "right") + impersonation.hit("probe", "extra"));

        assertThat(cache.get("k")).contains("right");

        assertRecoversHavingSent(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBigValueThatIsCutShortIsAnErrorAndNeverAShortValue(boolean closes) {
        cutNextValueShort(closes);
        assertFails(Reason.UNAVAILABLE, () -> cache.get("k"));
        awaitService();

        cutNextValueShort(closes);
        assertThatThrownBy(() -> {
                    try (InputStream in = client.openInput("k").orElseThrow()) {
                        in.transferTo(OutputStream.nullOutputStream());
                    }
                })
                .isInstanceOf(impersonation == Impersonation.LARDER ? IOException.class : LarderException.class);
        awaitService();
    }

    @Test
    void getOrLoadLoadsIfTheValueIsCutShort() {
        cutNextValueShort(true);

        assertThat(cache.getOrLoad("k", Ttl.none(), _ -> "loaded")).isEqualTo("loaded");
    }

    private void cutNextValueShort(boolean closes) {
        if (impersonation == Impersonation.LARDER) {
            server.reply(Impersonation.linkReply(Status.BULKY, 0, 0));
        }
        String most = impersonation.hit("k", "x".repeat(BIG_BYTES)).substring(0, BIG_BYTES - 1);
        if (closes) {
            server.replyAndClose(most);
        } else {
            server.replyAndFallSilent(most);
        }
    }

    private void assertRecoversHavingSent(int requests) {
        awaitService();
        assertThat(server.requestedKeys()).filteredOn("k"::equals).hasSize(requests);
    }
}
