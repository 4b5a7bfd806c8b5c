package dev.larder.acceptance;

import dev.larder.acceptance.fixture.Target;
import org.junit.platform.suite.api.AfterSuite;
import org.junit.platform.suite.api.SelectClasses;
import org.junit.platform.suite.api.SelectPackages;
import org.junit.platform.suite.api.Suite;

/** The tests that use the servers of {@link Target}. They run in one JVM, so that those servers start once. The module's POM leaves out the same tests, which would else run twice. */
@Suite
@SelectPackages({
    "dev.larder.acceptance.binary",
    "dev.larder.acceptance.clients",
    "dev.larder.acceptance.resp",
    "dev.larder.acceptance.streaming"
})
@SelectClasses({
    ConnectionTest.class,
    DifferentialTest.class,
    ExpiryTest.class,
    StatsTest.class,
    TranscriptTest.class,
    ValueSizeTest.class
})
final class AllTargetsTest {
    private AllTargetsTest() {}

    @AfterSuite
    static void stopServers() {
        Target.stopAll();
    }
}
