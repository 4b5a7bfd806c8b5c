package dev.larder.acceptance.monitoring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** {@code -Dlarder.demoSeconds=N} lets the demo run that long before its screenshots. */
class DashboardTest {
    private static final String MARKUP = "<img/src=x/onerror=document.title='broken'>";

    @AutoClose
    private static Browser browser;

    private final int httpPort = Ports.free();

    @BeforeAll
    static void startBrowser() {
        browser = new Browser();
    }

    @Test
    @Tag("long")
    void theDemoShowsTrafficAndRebalancingInEitherThemeAndOnANarrowScreen() throws Exception {
        int port = Ports.free();
        try (var up =
                new Program(Program.larder("up", port, "--demo", "--http-port", "" + httpPort, "--resp-port", "0"))) {
            up.await("it is up", () -> up.output().contains("http://" + Ports.address(httpPort) + "/"));
            browser.emulate(1280, "light");
            browser.open(httpPort);
            browser.await("#requests-now", "^[1-9]");
            browser.await("#hits-now", "\\d%");
            browser.await("#latency-now", "\\d [µm]s");
            browser.await("#nodes", "(?s)(active.*of 64 MiB.*){3}");
            browser.await("#hot-keys", "demo:story:\\d+");
            browser.await("#curve-summary", "memory");
            browser.await("#prefixes", "demo:");
            Poll.until(
                    "a round has moved arcs",
                    Duration.ofSeconds(90),
                    () -> !browser.text("#nodes td:nth-child(3)").matches("(33.3%\\n?)+"));
            browser.await("#decisions", "\\w");
            Thread.sleep(Duration.ofSeconds(Integer.getInteger("larder.demoSeconds", 0)));

            assertThat(browser.evaluate(
                            "performance.getEntriesByType('resource').every(r => r.name.startsWith(location.origin))"))
                    .isEqualTo(true);
            Object light = browser.evaluate("getComputedStyle(document.body).backgroundColor");
            browser.screenshot("light");
            browser.emulate(1280, "dark");
            assertThat(browser.evaluate("getComputedStyle(document.body).backgroundColor"))
                    .isNotEqualTo(light);
            awaitRefresh();
            browser.screenshot("dark");
            browser.emulate(375, "light");
            awaitRefresh();
            assertThat(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"))
                    .isEqualTo(true);
            browser.screenshot("narrow");
        }
    }

    private static void awaitRefresh() {
        browser.evaluate("performance.clearResourceTimings()");
        Poll.until(
                "the page has polled again",
                () -> (Long) browser.evaluate("performance.getEntriesByType('resource').length") > 5);
    }

    @Test
    @Tag("long")
    void aWarningAndTheCauseOfAStuckAddAreShownAndTheAddCanBeCalledOff() {
        try (ServerProcess unlisted = ServerProcess.memcached("-X");
                ServerProcess second = ServerProcess.memcached();
                ServerProcess _ = ServerProcess.router(
                        List.of(unlisted), "--http-port", "" + httpPort, "--timeout", "10s", "--down-after", "30s")) {
            browser.emulate(1280, "light");
            browser.open(httpPort);
            browser.await("#nodes", "active");

            browser.click("#add");
            browser.type("#address", second.address());
            browser.click("#proceed");
            browser.await("#alert", "cannot begin.*-X");
            browser.await("#nodes tr:nth-child(2) button", "Cancel");
            browser.click("#nodes tr:nth-child(2) button");
            browser.click("#proceed");
            browser.await("#summary", "^1 node ");
            browser.await("#alert", "^$");

            browser.click("#add");
            browser.type("#address", Ports.address(Ports.free()));
            browser.click("#proceed");
            browser.await("#confirm-error", "Accepted, but .*connection refused");
        }
    }

    @Test
    void nodesAreAddedAndDrainedOnlyOnceConfirmedAndHostileNamesStayText() throws IOException {
        Path token = Files.writeString(Program.newDirectory("token").resolve("token"), "a-long-secret-token\n");
        try (ServerProcess first = ServerProcess.memcached();
                ServerProcess second = ServerProcess.memcached();
                ServerProcess router = ServerProcess.router(
                        List.of(first),
                        "--http-port",
                        "" + httpPort,
                        "--admin-token-file",
                        token.toString(),
                        "--interval",
                        "1s",
                        "--timeout",
                        "10s",
                        "--down-after",
                        "30s");
                Wire wire = router.connect()) {
            browser.emulate(1280, "light");
            browser.open(httpPort);
            browser.await("#no-hot-keys", "No key is hot");
            browser.screenshot("empty");

            browser.click("#add");
            browser.type("#address", "<b>&amp;?#=" + second.address());
            browser.type("#token", "wrong");
            browser.click("#proceed");
            browser.await("#confirm-error", "admin token");
            browser.screenshot("dialog");
            browser.type("#token", "a-long-secret-token");
            browser.click("#proceed");
            browser.await("#nodes tr:nth-child(2)", "(?s)<b>&amp;\\?#.*active");

            Poll.until("the key shows as hot", () -> {
                Text.get(wire, Collections.nCopies(200, MARKUP));
                return browser.text("#hot-keys").contains(MARKUP);
            });
            assertThat(browser.evaluate("document.querySelectorAll('main img').length"))
                    .isEqualTo(0L);

            Text.set(wire, "cart:1", MARKUP);
            browser.type("#key", "cart:1");
            browser.click("#key-look");
            browser.await("#key-note", "admin token");
            browser.type("#key-token", "a-long-secret-token");
            browser.click("#key-look");
            browser.await("#key-facts", "(?s)string.*onerror");
            browser.await("#prefixes", "cart:");
            browser.click("#prefixes button:not([hidden])");
            browser.await("#confirm-title", "begins with cart:");
            browser.click("#proceed");
            Poll.until(
                    "the prefix is gone",
                    () -> Text.get(wire, "cart:1").isEmpty()
                            && browser.evaluate("document.querySelector('dialog').open")
                                    .equals(false));

            browser.click("#nodes tr:nth-child(2) button");
            browser.await("#confirm-title", "Drain <b>&amp;\\?#\\?");
            browser.click("#cancel");
            assertThat(Http.json(httpPort, "/api/v1/cluster").findValuesAsText("state"))
                    .containsExactly("active", "active");
            browser.click("#nodes tr:nth-child(2) button");
            browser.click("#proceed");
            browser.await("#summary", "^1 node ");

            router.kill();
            browser.await("#alert", "does not answer");
            browser.screenshot("disconnected");
            router.restart();
            browser.await("#alert", "^$");
        }
    }
}
