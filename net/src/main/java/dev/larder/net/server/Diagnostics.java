package dev.larder.net.server;

/**
 * What a node or a router notes about its clients' requests.
 *
 * @param delimiter ends the prefix of a key
 * @param countsPrefixes whether {@code stats detail} is on from the start
 * @param slowMillis a request that takes this long is logged as slow
 */
public record Diagnostics(char delimiter, boolean countsPrefixes, long slowMillis) {
    public static final Diagnostics DEFAULT = new Diagnostics(':', false, 10);
}
