package dev.larder.cli.serve;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.net.runtime.Clock;
import dev.larder.net.server.FrontSettings;
import org.junit.jupiter.api.Test;

class MemoryLimitTest {
    private static final FrontSettings SETTINGS = FrontSettings.defaults(1, Clock.SYSTEM);

    @Test
    void aCacheThatCannotFitIsRefusedWithTheSum() {
        MemoryLimit.check(1, 256L << 20, SETTINGS, 512L << 20);
        assertThatThrownBy(() -> MemoryLimit.check(1, 512L << 20, SETTINGS, 512L << 20))
                .hasMessageContainingAll("-m 512 MiB", "make 754 MiB", "allows 512 MiB");
    }
}
