package dev.larder.cli.serve;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.UsageException;
import dev.larder.net.security.ServerTls;
import io.netty.handler.ssl.ClientAuth;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** memcached's {@code -o}: what Larder does, what it has no need of, and what it lacks. */
final class ExtendedOptions {
    private static final Set<String> USED = Set.of(
            "idle_timeout",
            "ssl_chain_cert",
            "ssl_key",
            "ssl_keyformat",
            "ssl_verify_mode",
            "ssl_ciphers",
            "ssl_ca_cert",
            "ssl_min_version",
            "maxconns_fast",
            "ssl_session_cache");

    /** Tuning of slabs, the LRU, the hash table and buffers, which Larder either lacks or sizes by itself. */
    private static final Pattern NEEDLESS = Pattern.compile("(no_)?(modern|slab_\\w+|lru_\\w+|hash\\w+|chunked_items"
            + "|inline_ascii_resp|maxconns_fast|hot_\\w+|warm_\\w+|temporary_ttl|tail_repair_time|track_sizes"
            + "|w\\w+_logbuf_size|read_buf_mem_limit|resp_obj_mem_limit|ssl_wbuf_size)|no_drop_privileges");

    private static final Map<String, String> LACKING = Map.of(
            "(no_)?ext_\\w+", "extstore",
            "proxy_\\w+", "memcached's built-in proxy (use \"larder router\")",
            "ssl_kernel_tls", "kernel TLS",
            "(relaxed|drop)_privileges", "seccomp filters",
            "sock_cookie_id", "socket cookies",
            "meta_response_old", "the old meta replies");

    private final Map<String, String> values = new HashMap<>();
    private final List<String> needless = new ArrayList<>();

    ExtendedOptions(List<String> options) {
        for (String option : options) {
            String[] parts = option.strip().split("=", 2);
            String name = parts[0];
            LACKING.forEach((names, feature) -> {
                if (name.matches(names)) {
                    throw new UsageException("-o " + name + ": Larder does not have " + feature);
                }
            });
            if (USED.contains(name)) {
                values.put(name, parts.length == 2 ? parts[1] : "");
            } else if (NEEDLESS.matcher(name).matches()) {
                needless.add("-o " + name);
            } else if (!name.isEmpty()) {
                throw new UsageException("-o: unknown option \"" + name + '"');
            }
        }
    }

    /** As the user wrote them, to be named in a notice. */
    List<String> needless() {
        return needless;
    }

    int idleSeconds() {
        return number("idle_timeout", 0, 999_999_999);
    }

    /** Returns null if TLS is off. */
    @Nullable
    ServerTls tls(boolean enabled) {
        if (!enabled) {
            if (values.containsKey("ssl_chain_cert") || values.containsKey("ssl_verify_mode")) {
                throw new UsageException("the -o ssl_ options need -Z, which turns TLS on");
            }
            return null;
        }
        Path chain = path("ssl_chain_cert");
        if (chain == null) {
            throw new UsageException("-Z needs -o ssl_chain_cert=FILE,ssl_key=FILE");
        }
        if (number("ssl_keyformat", 1, 9) != 1) {
            throw new UsageException("-o ssl_keyformat: Larder reads PEM keys only, which is format 1");
        }
        int verify = number("ssl_verify_mode", 0, 3);
        if (verify > 0 && path("ssl_ca_cert") == null) {
            throw new UsageException("-o ssl_verify_mode needs ssl_ca_cert=FILE, the authority that signs clients");
        }
        String oldest = values.getOrDefault("ssl_min_version", "2").toLowerCase(Locale.ROOT);
        if (!oldest.matches("(tlsv1\\.)?[23]")) {
            throw new UsageException("-o ssl_min_version must be tlsv1.2 or tlsv1.3");
        }
        String ciphers = values.getOrDefault("ssl_ciphers", "");
        return new ServerTls(new ServerTls.Settings(
                chain,
                Objects.requireNonNullElse(path("ssl_key"), chain),
                path("ssl_ca_cert"),
                verify == 0 ? ClientAuth.NONE : verify == 1 ? ClientAuth.OPTIONAL : ClientAuth.REQUIRE,
                oldest.endsWith("3"),
                ciphers.isEmpty() ? List.of() : List.of(ciphers.split(":", -1))));
    }

    private @Nullable Path path(String name) {
        String value = values.get(name);
        return value == null || value.isEmpty() ? null : Path.of(value);
    }

    private int number(String name, int usual, int max) {
        String value = values.getOrDefault(name, Integer.toString(usual));
        if (!value.matches("\\d{1,9}")) {
            throw new UsageException("-o " + name + " takes a number, not \"" + value + '"');
        }
        return (int) Quantities.within("-o " + name, Long.parseLong(value), 0, max);
    }
}
