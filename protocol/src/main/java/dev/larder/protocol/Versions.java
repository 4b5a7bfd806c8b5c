package dev.larder.protocol;

/** The versions that Larder reports. */
public final class Versions {
    public static final String LARDER = "0.1.0";
    /** The memcached whose commands Larder has. Clients parse this, so it carries nothing else. */
    public static final String MEMCACHED = "1.6.45";

    private Versions() {}
}
