package dev.larder.protocol.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.protocol.Command;
import dev.larder.protocol.Input;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import org.junit.jupiter.api.Test;

class WatchTest {
    private final RespDialect dialect = new RespDialect(new WireLimits(1 << 20), 1, () -> 0, new CommandCounts());

    private Command read(String line) {
        var command = new Command();
        assertThat(dialect.decode(Input.of((line + "\r\n").getBytes(ISO_8859_1)), command))
                .isTrue();
        return command;
    }

    private void answer(Command command, Status status) {
        var result = new Result();
        result.fail(status, "");
        dialect.encodeHead(command, result, new Output(64));
    }

    @Test
    void aReadIsStrictAndForTheOwnerFromWatchToUnwatch() {
        int plain = read("GET k").options;
        read("WATCH k");
        assertThat(read("GET k").options).isEqualTo(plain | Options.WANT_DETAILS | Options.STRICT);
        read("UNWATCH");
        assertThat(read("GET k").options).isEqualTo(plain);
    }

    @Test
    void aTransactionDoesNotRunAfterItsWatchHasFailed() {
        Command watch = read("WATCH k");
        Command multi = read("MULTI");
        answer(watch, Status.UNAVAILABLE);
        answer(multi, Status.OK);
        read("SET k v");
        assertThat(read("EXEC").text).startsWith("EXECABORT");
    }
}
