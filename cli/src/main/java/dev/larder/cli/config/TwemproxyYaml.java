package dev.larder.cli.config;

import dev.larder.net.StartupException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Translates one pool of twemproxy's configuration into a router's flags, so that every key stays on its server. */
final class TwemproxyYaml {
    private static final Pattern SERVER = Pattern.compile("([^/\\s]\\S*:\\d+):(\\d+)(?: +(\\S+))?");
    private static final Pattern TCP_LISTENER = Pattern.compile("(.+):(\\d+)");
    private static final String DEFAULT_PORT = ":11211";
    /** twemproxy has no limit unless one is set, whereas a router has memcached's 1,024. */
    private static final String MANY_CONNECTIONS = "65536";

    private static final List<String> KEYS = List.of(
            "listen",
            "servers",
            "hash",
            "hash_tag",
            "distribution",
            "timeout",
            "backlog",
            "client_connections",
            "auto_eject_hosts",
            "server_retry_timeout",
            "server_failure_limit",
            "server_connections",
            "preconnect",
            "tcpkeepalive",
            "reuseport",
            "redis",
            "redis_auth",
            "redis_db");

    private final FileFlags flags = new FileFlags();

    private TwemproxyYaml() {}

    /** In that format each key of the file is a pool, and has keys of its own. */
    static boolean isFormatOf(List<Setting> settings) {
        return settings.stream()
                .anyMatch(pool -> find(pool, "listen").isPresent()
                        || pool.entries().stream().anyMatch(entry -> entry.shape() == Setting.Shape.LIST));
    }

    static FileFlags translate(List<Setting> pools, @Nullable String poolName) {
        Setting pool = choose(pools, poolName);
        for (String required : List.of("listen", "servers")) {
            if (find(pool, required).isEmpty()) {
                throw pool.mistake("is a pool of twemproxy's, and lacks \"" + required + '"');
            }
        }
        var translation = new TwemproxyYaml();
        translation.flags.add(pool, "--partition", "ketama");
        translation.flags.add(pool, "--ketama-hash", "fnv1a_64");
        translation.flags.add(pool, "--conn-limit", MANY_CONNECTIONS);
        pool.entries().forEach(translation::add);
        return translation.flags;
    }

    private static Setting choose(List<Setting> pools, @Nullable String name) {
        if (name == null && pools.size() == 1) {
            return pools.getFirst();
        }
        String names = pools.stream().map(Setting::key).collect(Collectors.joining(", "));
        return pools.stream()
                .filter(pool -> pool.key().equals(name))
                .findFirst()
                .orElseThrow(() -> new StartupException(pools.getFirst().place().file()
                        + (name == null ? " has several pools" : " has no pool \"" + name + '"')
                        + "; a router serves one, so give --pool with one of " + names));
    }

    private static Optional<Setting> find(Setting pool, String key) {
        return pool.entries().stream().filter(entry -> entry.key().equals(key)).findFirst();
    }

    private void add(Setting setting) {
        switch (setting.key()) {
            case "listen" -> listen(setting);
            case "servers" -> servers(setting);
            case "hash" -> flags.add(setting, "--ketama-hash", setting.onlyValue());
            case "hash_tag" -> flags.add(setting, "--ketama-hash-tag", setting.onlyValue());
            case "distribution" -> distribution(setting);
            case "timeout" -> flags.add(setting, "--timeout", number(setting) + "ms");
            case "backlog" -> flags.add(setting, "--listen-backlog", number(setting));
            case "client_connections" ->
                flags.add(setting, "--conn-limit", number(setting).equals("0") ? MANY_CONNECTIONS : number(setting));
            case "auto_eject_hosts" ->
                ignoreIfOn(setting, "a server that is down keeps its keys, as they would be stale when it returns");
            case "server_retry_timeout", "server_failure_limit" -> ignore(setting, "no server is ejected");
            case "server_connections" -> ignore(setting, "each thread has one connection to each server");
            case "reuseport" -> ignoreIfOn(setting, "one router serves a port, with --threads threads");
            case "preconnect", "tcpkeepalive" -> {
                if (!LarderYaml.isOn(setting)) {
                    ignore(setting, "Larder always does this");
                }
            }
            case "redis" -> {
                if (LarderYaml.isOn(setting)) {
                    throw setting.mistake("pools cannot be taken over, as Larder's nodes are not Redis servers;"
                            + " list Larder nodes instead, remove this line, and give --resp-port");
                }
            }
            case "redis_auth", "redis_db" -> ignore(setting, "it is for Redis servers");
            default ->
                throw setting.mistake("is not a key of twemproxy's"
                        + Spelling.nearest(setting.key(), KEYS)
                                .map(key -> "; did you mean \"" + key + "\"?")
                                .orElse(""));
        }
    }

    private void ignore(Setting setting, String why) {
        flags.ignore(setting.place(), setting.key(), why);
    }

    private void ignoreIfOn(Setting setting, String why) {
        if (LarderYaml.isOn(setting)) {
            ignore(setting, why);
        }
    }

    private static String number(Setting setting) {
        if (!setting.onlyValue().matches("\\d{1,9}")) {
            throw setting.mistake("takes a whole number, not \"" + setting.onlyValue() + '"');
        }
        return setting.onlyValue();
    }

    private void listen(Setting setting) {
        String[] words = setting.onlyValue().split(" +", 2);
        Matcher tcp = TCP_LISTENER.matcher(setting.onlyValue());
        if (words[0].startsWith("/")) {
            flags.add(setting, "--unix-socket", words[0]);
            flags.add(setting, "--unix-mask", words.length == 2 ? words[1] : "0755");
        } else if (tcp.matches()) {
            flags.add(setting, "--listen", tcp.group(1));
            flags.add(setting, "--port", tcp.group(2));
        } else {
            throw setting.mistake("takes host:port or a socket's path, not \"" + setting.onlyValue() + '"');
        }
    }

    private void distribution(Setting setting) {
        switch (setting.onlyValue()) {
            case "ketama" -> {}
            case "modula" -> flags.add(setting, "--ketama-ring", "modula");
            case "random" ->
                throw setting.mistake("must be ketama or modula; under \"random\" a key has no fixed server");
            default -> throw setting.mistake("must be ketama or modula, not \"" + setting.onlyValue() + '"');
        }
    }

    private void servers(Setting setting) {
        if (setting.values().isEmpty()) {
            throw setting.mistake("takes a list of host:port:weight");
        }
        for (String server : setting.values()) {
            Matcher parts = SERVER.matcher(server);
            if (!parts.matches()) {
                throw setting.mistake("has \"" + server + "\"; "
                        + (server.startsWith("/")
                                ? "Larder reaches nodes over TCP only"
                                : "write host:port:weight, and then a name if it has one"));
            }
            // The ring leaves the default port out of a name, which twemproxy does only for an address.
            String given = parts.group(3);
            String name = given == null ? parts.group(1) : given.endsWith(DEFAULT_PORT) ? given + DEFAULT_PORT : given;
            flags.add(setting, "--nodes", name + "=" + parts.group(1));
            if (!parts.group(2).equals("1")) {
                flags.add(setting, "--ketama-weights", name + "=" + parts.group(2));
            }
        }
    }
}
