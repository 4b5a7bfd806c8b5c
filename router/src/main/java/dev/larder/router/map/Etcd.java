package dev.larder.router.map;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.Login;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.Base64;
import java.util.List;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * The few calls of etcd's JSON gateway that the map needs. jetcd would bring gRPC and a second Netty for them. Every
 * call here is safe to repeat on another endpoint.
 */
public final class Etcd {
    private static final int TIMEOUT_MILLIS = 1000;
    /** Checking a password takes etcd a noticeable time. */
    private static final int LOGIN_TIMEOUT_MILLIS = 5000;

    private static final int UNAUTHENTICATED = 16;

    private final List<URI> endpoints;
    private final @Nullable SSLSocketFactory tls;
    private final @Nullable Login login;
    private @Nullable String token;
    private int preferred;

    public Etcd(List<URI> endpoints, @Nullable SSLContext tls, @Nullable Login login) {
        this.endpoints = endpoints;
        this.tls = tls == null ? null : tls.getSocketFactory();
        this.login = login;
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

    /** Runs one list of operations or the other, as the key's revision is {@code revision}, which is 0 if it is absent. */
    JsonNode ifUnchanged(String key, long revision, List<ObjectNode> then, List<ObjectNode> otherwise)
            throws IOException {
        ObjectNode transaction = object();
        transaction
                .putArray("compare")
                .add(key(key).put("target", "MOD").put("result", "EQUAL").put("mod_revision", Long.toString(revision)));
        transaction.putArray("success").addAll(then);
        transaction.putArray("failure").addAll(otherwise);
        return call("kv/txn", transaction);
    }

    JsonNode call(String path, ObjectNode request) throws IOException {
        IOException failure = new IOException("no endpoint");
        for (int tried = 0; tried < endpoints.size(); tried++) {
            URI endpoint = endpoints.get(preferred);
            try {
                JsonNode reply = post(endpoint, path, request);
                if (login != null && reply.path("code").asInt() == UNAUTHENTICATED) {
                    token = null;
                    reply = post(endpoint, path, request);
                }
                return checked(reply);
            } catch (IOException e) {
                failure = new IOException("etcd at " + endpoint + ": " + e.getMessage(), e);
                preferred = (preferred + 1) % endpoints.size();
            }
        }
        throw failure;
    }

    private JsonNode post(URI endpoint, String path, ObjectNode request) throws IOException {
        if (login != null && token == null) {
            ObjectNode credentials = object().put("name", text(login.user())).put("password", text(login.password()));
            token = checked(exchange(endpoint, "auth/authenticate", credentials, LOGIN_TIMEOUT_MILLIS))
                    .path("token")
                    .asText();
        }
        return exchange(endpoint, path, request, TIMEOUT_MILLIS);
    }

    private JsonNode exchange(URI endpoint, String path, ObjectNode request, int timeoutMillis) throws IOException {
        var connection =
                (HttpURLConnection) endpoint.resolve("/v3/" + path).toURL().openConnection(Proxy.NO_PROXY);
        if (connection instanceof HttpsURLConnection secure && tls != null) {
            secure.setSSLSocketFactory(tls);
        }
        connection.setConnectTimeout(timeoutMillis);
        connection.setReadTimeout(timeoutMillis);
        connection.setInstanceFollowRedirects(false);
        connection.setRequestProperty("Content-Type", "application/json");
        if (token != null) {
            connection.setRequestProperty("Authorization", token);
        }
        connection.setDoOutput(true);
        try (OutputStream out = connection.getOutputStream()) {
            out.write(MapFormat.JSON.writeValueAsBytes(request));
        }
        int status = connection.getResponseCode();
        try (InputStream in = status < 400 ? connection.getInputStream() : connection.getErrorStream()) {
            String body = in == null ? "" : new String(in.readAllBytes(), UTF_8);
            if (!body.startsWith("{")) {
                throw new IOException(
                        "HTTP " + status + " " + body.lines().findFirst().orElse(""));
            }
            return MapFormat.JSON.readTree(body);
        }
    }

    private static JsonNode checked(JsonNode reply) throws IOException {
        if (reply.has("error") || reply.has("code")) {
            throw new IOException(
                    reply.findPath("message").asText(reply.path("error").asText()));
        }
        return reply;
    }

    private static String text(String bytes) {
        return new String(bytes.getBytes(ISO_8859_1), UTF_8);
    }
}
