package dev.larder.acceptance;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Debian's MediaWiki on SQLite in a directory of its own, with its caches on one memcached address. */
final class MediaWiki {
    private final String php = DebianPackage.PHP.require();
    private final Path scripts = Path.of(DebianPackage.MEDIAWIKI.require());
    private final Path directory;
    private final Path settings;

    MediaWiki(Path directory, String cacheAddress) throws IOException {
        DebianPackage.PHP_SQLITE.require();
        DebianPackage.PHP_MEMCACHED.require();
        this.directory = directory;
        this.settings = directory.resolve("LocalSettings.php");
        run(
                "install.php",
                "--dbtype=sqlite",
                "--dbpath=" + directory,
                "--confpath=" + directory,
                "--skins=Vector",
                "--server=http://" + Ports.HOST,
                "--pass=only-for-this-test",
                "Pantry",
                "Admin");
        Files.writeString(settings, Files.readString(settings) + """

                $wgMemCachedServers = [ '%s' ];
                $wgMemCachedTimeout = 10000000;
                $wgMainCacheType = $wgParserCacheType = $wgSessionCacheType = $wgMessageCacheType = getenv( 'CACHE' );
                $wgCacheDirectory = '%s';
                $wgUseInstantCommons = $wgPingback = $wgEnableEmail = false;
                """.formatted(cacheAddress, directory));
    }

    /** The client is MediaWiki's name for a memcached driver: {@code memcached-php} or {@code memcached-pecl}. */
    void edit(String client, String title, String text) throws IOException {
        Path file = Files.writeString(directory.resolve(title + ".txt"), text);
        runWith(client, "importTextFiles.php", "--overwrite", "--user=Admin", file.toString());
    }

    String source(String client, String title) {
        return runWith(client, "getText.php", title);
    }

    /** The page as a reader gets it, by way of the parser cache. */
    String render(String client, String title) throws IOException {
        Path script = directory.resolve("render-page.php");
        try (InputStream in = MediaWiki.class.getResourceAsStream("render-page.php")) {
            Files.write(script, in.readAllBytes());
        }
        return runWith(client, script.toString(), title);
    }

    private void run(String script, String... arguments) {
        runWith("", script, arguments);
    }

    private String runWith(String client, String script, String... arguments) {
        List<String> command = new ArrayList<>(List.of("env", "CACHE=" + client, "MW_CONFIG_FILE=" + settings));
        Collections.addAll(
                command,
                "MW_INSTALL_PATH=" + scripts.getParent(),
                php,
                scripts.resolve(script).toString());
        Collections.addAll(command, arguments);
        return Program.run(command);
    }
}
