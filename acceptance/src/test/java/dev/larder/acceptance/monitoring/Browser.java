package dev.larder.acceptance.monitoring;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Headless Chromium. It resolves no name, so it can reach nothing but loopback. */
final class Browser implements AutoCloseable {
    private final ChromeDriver driver;

    Browser() {
        var options = new ChromeOptions()
                .setBinary(DebianPackage.CHROMIUM.require())
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--disable-dev-shm-usage",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE " + Ports.HOST);
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        var service = new ChromeDriverService.Builder()
                .usingDriverExecutable(
                        Path.of(DebianPackage.CHROMEDRIVER.require()).toFile())
                .build();
        driver = new ChromeDriver(service, options);
    }

    void open(int port) {
        driver.get("http://" + Ports.address(port) + "/");
    }

    void emulate(int width, String theme) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", width > 600 ? 960 : 2000, "deviceScaleFactor", 1, "mobile", false));
        driver.executeCdpCommand(
                "Emulation.setEmulatedMedia",
                Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", theme))));
    }

    Object evaluate(String expression) {
        return driver.executeScript("return " + expression);
    }

    String text(String selector) {
        return (String) driver.executeScript(
                "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility()).map(e => e.innerText).join('\\n')",
                selector);
    }

    void await(String selector, String pattern) {
        try {
            Poll.until(
                    selector + " shows " + pattern,
                    () -> Pattern.compile(pattern).matcher(text(selector)).find());
        } catch (AssertionError e) {
            throw new AssertionError(e.getMessage() + "; the page has:\n" + text("body"), e);
        }
    }

    void click(String selector) {
        driver.findElement(By.cssSelector(selector)).click();
    }

    void type(String selector, String text) {
        driver.findElement(By.cssSelector(selector)).clear();
        driver.findElement(By.cssSelector(selector)).sendKeys(text);
    }

    /** Keeps a picture under {@code target/screenshots}, for a person to look at. */
    void screenshot(String name) throws IOException {
        Path folder = Files.createDirectories(Path.of("target/screenshots"));
        Files.write(folder.resolve(name + ".png"), driver.getScreenshotAs(OutputType.BYTES));
    }

    @Override
    public void close() {
        driver.quit();
    }
}
