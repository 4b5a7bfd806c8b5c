package dev.larder.router.map;

/**
 * One run of one router, as the others reach it.
 *
 * @param address of the listener on which it serves moving keys and reports its load
 * @param secret that listener's password
 */
public record Peer(String session, String address, String secret) {
    public static final String USER = "peer";

    @Override
    public String toString() {
        return address;
    }
}
