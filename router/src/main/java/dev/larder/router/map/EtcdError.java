package dev.larder.router.map;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/**
 * The errors that etcd gives to the calls of {@link Etcd}, each with its cure. They are told apart by their text, as
 * etcd's own client does: one gRPC code covers many causes, and the codes differ between versions.
 */
enum EtcdError {
    /** The second text is that of versions before 3.4.19. */
    STALE_LOGIN(
            "it refuses a login that it has just given; give all its members the same --auth-token and the same time",
            "revision of auth store is old",
            "revision in header is old",
            "invalid auth token"),
    NO_LOGIN("it requires a login; give one with --etcd-auth-file", "user name is empty"),
    WRONG_LOGIN(
            "correct the user and password in --etcd-auth-file, and restart the router",
            "authentication failed",
            "user name not found"),
    LOGINS_OFF("enable its logins, or leave out --etcd-auth-file", "authentication is not enabled"),
    COMMON_NAME(
            "with logins on, its JSON gateway refuses a client certificate that has a CommonName;"
                    + " give --etcd-cert one whose subject has no CN, and log in with --etcd-auth-file",
            "CommonName of client"),
    DENIED(
            "give the user's role access to --etcd-prefix,"
                    + " with \"etcdctl role grant-permission ROLE --prefix readwrite PREFIX\"",
            "permission denied"),
    NO_SPACE(
            "run \"etcdctl compact\" and \"etcdctl defrag\", or raise its --quota-backend-bytes,"
                    + " and then run \"etcdctl alarm disarm\"",
            "database space exceeded"),
    TOO_LARGE(
            "the map is larger than it accepts; raise its --max-request-bytes",
            "request is too large",
            "larger than max"),
    TOO_MANY_OPERATIONS("raise its --max-txn-ops to 4 or more", "too many operations"),
    OVERLOADED("it is behind with its writes; lighten its load, or give it a faster disk", "too many requests"),
    LEASE_GONE(
            "the leader's lease ran out before it was used; if this goes on, check etcd's load and disk",
            "lease not found"),
    CORRUPT("restore the member that \"etcdctl alarm list\" names, and disarm the alarm", "corrupt cluster"),
    LEARNER("list only voting members in --etcd", "not supported for learner"),
    NO_QUORUM(
            "more than half of its members must run and reach each other; see \"etcdctl endpoint status --cluster\"",
            "no leader",
            "not leader",
            "leader changed",
            "request timed out",
            "deadline exceeded",
            "unhealthy cluster",
            "not capable",
            "server stopped"),
    GATEWAY_CUT_OFF(
            "its JSON gateway cannot reach its own gRPC port;"
                    + " with --client-cert-auth, its --cert-file must be valid for clients too",
            "connection error",
            "connection closed",
            "transport is closing",
            "bad certificate"),
    HOST_NOT_LISTED("add this host name to its --host-whitelist", "HTTP 421"),
    NEEDS_TLS("begin the URL in --etcd with https://", "HTTP request to an HTTPS server"),
    NO_GATEWAY(
            "no JSON gateway is there; give --etcd a client URL of an etcd that runs with --enable-grpc-gateway",
            "HTTP 404",
            "Not Found"),
    TOO_OLD("upgrade it"),
    OTHER("see its log");

    /** A reply that is an error. */
    static final class Refusal extends IOException {
        private static final long serialVersionUID = 1;

        final EtcdError error;

        private Refusal(EtcdError error, String message) {
            super(message);
            this.error = error;
        }
    }

    private final String cure;

    @SuppressWarnings("ImmutableEnumChecker") // List.of gives an immutable list.
    private final List<String> texts;

    EtcdError(String cure, String... texts) {
        this.cure = cure;
        this.texts = List.of(texts);
    }

    /** The message is the same whichever call and member met the error, so that it is one steady problem. */
    static Refusal outOfSpace() {
        return NO_SPACE.refusal("etcd is out of space");
    }

    static Refusal recognise(String text) {
        EtcdError error = Arrays.stream(values())
                .filter(each -> each.texts.stream().anyMatch(text::contains))
                .findFirst()
                .orElse(OTHER);
        return error == NO_SPACE ? outOfSpace() : error.refusal(text);
    }

    Refusal refusal(String cause) {
        return new Refusal(this, cause + "; " + cure);
    }

    boolean caused(IOException failure) {
        return failure instanceof Refusal refusal && refusal.error == this;
    }
}
