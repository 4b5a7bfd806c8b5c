package dev.larder.acceptance.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Manual;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class LinksTest {
    @Test
    void everyLinkInTheManualLeadsToAFileAndAHeading() throws IOException {
        assertThat(Manual.brokenLinks(Path.of(System.getProperty("larder.root"))))
                .isEmpty();
    }
}
