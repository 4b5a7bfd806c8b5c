package dev.larder.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.net.Clock;
import dev.larder.net.FrontSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemoryLimitTest {
    private static final FrontSettings SETTINGS = FrontSettings.defaults(1, Clock.SYSTEM);

    @Test
    void theLowestLimitOfAGroupAndItsParentsCounts(@TempDir Path root) throws IOException {
        Files.createDirectories(root.resolve("pod/app"));
        Files.writeString(root.resolve("pod/memory.max"), "536870912\n");
        Files.writeString(root.resolve("pod/app/memory.max"), "max\n");
        Path membership = Files.writeString(root.resolve("membership"), "0::/pod/app\n");
        assertThat(MemoryLimit.read(membership, root)).isEqualTo(512L << 20);
    }

    @Test
    void aCacheThatCannotFitIsRefusedWithTheSum() {
        MemoryLimit.check(1, 256L << 20, SETTINGS, 512L << 20);
        assertThatThrownBy(() -> MemoryLimit.check(1, 512L << 20, SETTINGS, 512L << 20))
                .hasMessageContainingAll("-m 512 MiB", "make 706 MiB", "allows 512 MiB");
    }
}
