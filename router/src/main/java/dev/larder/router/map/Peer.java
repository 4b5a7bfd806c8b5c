package dev.larder.router.map;

/**
 * The address and identity of one router's process, as the other routers know it.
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
