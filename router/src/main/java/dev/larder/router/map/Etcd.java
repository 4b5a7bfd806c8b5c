package dev.larder.router.map;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.runtime.Clock;
import dev.larder.net.security.Login;
import dev.larder.router.map.EtcdError.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The few calls of etcd's JSON gateway that the map needs. jetcd would bring gRPC and a second Netty for them. Every
 * call here is safe to repeat on another endpoint.
 */
public final class Etcd implements EtcdGateway {
    private static final int TIMEOUT_MILLIS = 1000;
    /** Checking a password takes etcd a noticeable time. */
    private static final int LOGIN_TIMEOUT_MILLIS = 5000;

    private static final int LOGIN_RETRY_MILLIS = 2000;

    /** The gateway has been under {@code /v3/} since 3.4. */
    private static final int OLDEST_MAJOR = 3;

    private static final int OLDEST_MINOR = 4;

    /** etcd 2.0 answers {@code /version} with plain text, and later ones with JSON. */
    private static final Pattern VERSION =
            Pattern.compile("(?:\"etcdserver\" *: *\"|^etcd )((\\d{1,4})\\.(\\d{1,4})[\\w.-]{0,20})");

    private record Reply(int status, String body) {}

    private final List<URI> endpoints;
    private final @Nullable SSLSocketFactory tls;
    private final @Nullable Login login;
    private final Clock clock;

    /** The endpoints whose version has been checked since they last failed. */
    private final Set<URI> checked = new HashSet<>();

    /** Null until there has been a login, and empty if etcd has logins off. */
    private @Nullable String token;

    private @Nullable Refusal loginRefusal;
    private long loginRetryAtMillis;
    private int preferred;

    public Etcd(List<URI> endpoints, @Nullable SSLContext tls, @Nullable Login login, Clock clock) {
        this.endpoints = endpoints;
        this.tls = tls == null ? null : tls.getSocketFactory();
        this.login = login;
        this.clock = clock;
    }

    static ObjectNode object() {
        return MapFormat.JSON.createObjectNode();
    }

    static ObjectNode key(String key) {
        return object().put("key", key.getBytes(UTF_8));
    }

    static ObjectNode get(String key) {
        return object().set("request_range", key(key));
    }

    /** {@code folder} ends in a slash, after which comes the digit 0. */
    static ObjectNode list(String folder) {
        String end = folder.substring(0, folder.length() - 1) + "0";
        return object().set("request_range", key(folder).put("range_end", end.getBytes(UTF_8)));
    }

    static ObjectNode put(String key, byte[] value, long lease) {
        return object().set("request_put", key(key).put("value", value).put("lease", Long.toString(lease)));
    }

    static byte[] value(JsonNode entry) {
        return Base64.getDecoder().decode(entry.path("value").asText());
    }

    /** If every endpoint fails, the reply of one that answered is reported rather than the silence of another. */
    @Override
    public JsonNode call(String path, ObjectNode request) throws IOException {
        IOException failure = new IOException("no endpoint");
        boolean answered = false;
        for (int tried = 0; tried < endpoints.size(); tried++) {
            URI endpoint = endpoints.get(preferred);
            try {
                checkVersion(endpoint);
                return postLoggedIn(endpoint, path, request);
            } catch (IOException e) {
                if (EtcdError.NO_SPACE.caused(e) || EtcdError.LEASE_GONE.caused(e)) {
                    // Every member would say the same, and the caller acts on these.
                    throw e;
                }
                if (e instanceof Refusal || !answered) {
                    failure = new IOException("etcd at " + endpoint + ": " + explain(e), e);
                    answered = e instanceof Refusal;
                }
                checked.remove(endpoint);
                preferred = (preferred + 1) % endpoints.size();
            }
        }
        throw failure;
    }

    private static String explain(IOException failure) {
        return switch (failure) {
            case Refusal _ -> String.valueOf(failure.getMessage());
            case SSLException _ ->
                failure.getMessage() + "; check that it speaks TLS, that --etcd-ca signs its certificate,"
                        + " and that it trusts --etcd-cert";
            case UnknownHostException _ -> "the host is not known; check --etcd";
            default -> failure.getMessage() + "; check that it runs, and that --etcd gives its client URL";
        };
    }

    /** A proxy may pass on the gateway alone, so an endpoint that gives no version is still tried. */
    private void checkVersion(URI endpoint) throws IOException {
        if (checked.contains(endpoint)) {
            return;
        }
        Matcher version = VERSION.matcher(
                read(open(endpoint.resolve("/version"), TIMEOUT_MILLIS)).body());
        if (version.find()) {
            int major = Integer.parseInt(version.group(2));
            if (major < OLDEST_MAJOR || (major == OLDEST_MAJOR && Integer.parseInt(version.group(3)) < OLDEST_MINOR)) {
                throw EtcdError.TOO_OLD.refusal("version " + version.group(1) + " is too old, and Larder needs etcd "
                        + OLDEST_MAJOR + "." + OLDEST_MINOR + " or later");
            }
        }
        checked.add(endpoint);
    }

    private JsonNode postLoggedIn(URI endpoint, String path, ObjectNode request) throws IOException {
        if (login == null) {
            return post(endpoint, path, request, TIMEOUT_MILLIS);
        }
        if (token == null) {
            logIn(endpoint, login);
        }
        try {
            return post(endpoint, path, request, TIMEOUT_MILLIS);
        } catch (Refusal e) {
            if (e.error != EtcdError.STALE_LOGIN && e.error != EtcdError.NO_LOGIN) {
                throw e;
            }
            logIn(endpoint, login);
            return post(endpoint, path, request, TIMEOUT_MILLIS);
        }
    }

    private void logIn(URI endpoint, Login login) throws IOException {
        // etcd refuses even a login that comes with a stale token.
        token = null;
        if (loginRefusal != null && clock.nowMillis() < loginRetryAtMillis) {
            throw loginRefusal;
        }
        ObjectNode credentials = object().put("name", text(login.user())).put("password", text(login.password()));
        try {
            token = post(endpoint, "auth/authenticate", credentials, LOGIN_TIMEOUT_MILLIS)
                    .path("token")
                    .asText();
        } catch (Refusal e) {
            if (e.error == EtcdError.LOGINS_OFF) {
                LoggerFactory.getLogger(Etcd.class)
                        .warn("etcd has logins off, so --etcd-auth-file is not used until they are enabled");
                token = "";
                return;
            }
            if (e.error == EtcdError.WRONG_LOGIN) {
                loginRefusal = e;
                loginRetryAtMillis = clock.nowMillis() + LOGIN_RETRY_MILLIS;
            }
            throw e;
        }
    }

    private JsonNode post(URI endpoint, String path, ObjectNode request, int timeoutMillis) throws IOException {
        HttpURLConnection connection = open(endpoint.resolve("/v3/" + path), timeoutMillis);
        connection.setRequestProperty("Content-Type", "application/json");
        if (token != null && !token.isEmpty()) {
            connection.setRequestProperty("Authorization", token);
        }
        connection.setDoOutput(true);
        try (OutputStream out = connection.getOutputStream()) {
            out.write(MapFormat.JSON.writeValueAsBytes(request));
        }
        Reply reply = read(connection);
        if (!reply.body().startsWith("{")) {
            throw EtcdError.recognise("HTTP " + reply.status() + " "
                    + reply.body().lines().findFirst().orElse(""));
        }
        JsonNode json = MapFormat.JSON.readTree(reply.body());
        // A stream, as of keep-alives, has its message inside "error".
        if (json.has("error") || json.has("code") || reply.status() >= 300) {
            String text = json.findPath("message").asText(json.path("error").asText());
            throw EtcdError.recognise(text.isEmpty() ? "HTTP " + reply.status() : text);
        }
        return json;
    }

    private HttpURLConnection open(URI url, int timeoutMillis) throws IOException {
        var connection = (HttpURLConnection) url.toURL().openConnection(Proxy.NO_PROXY);
        if (connection instanceof HttpsURLConnection secure && tls != null) {
            secure.setSSLSocketFactory(tls);
        }
        connection.setConnectTimeout(timeoutMillis);
        connection.setReadTimeout(timeoutMillis);
        connection.setInstanceFollowRedirects(false);
        return connection;
    }

    private static Reply read(HttpURLConnection connection) throws IOException {
        int status = connection.getResponseCode();
        try (InputStream in = status < 400 ? connection.getInputStream() : connection.getErrorStream()) {
            return new Reply(status, in == null ? "" : new String(in.readAllBytes(), UTF_8));
        }
    }

    private static String text(String bytes) {
        return new String(bytes.getBytes(ISO_8859_1), UTF_8);
    }
}
