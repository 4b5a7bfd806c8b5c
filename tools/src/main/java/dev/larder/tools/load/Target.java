package dev.larder.tools.load;

import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicLong;

/** A server under load, and the next key that a prefill stores on it. */
record Target(InetSocketAddress address, AtomicLong nextToFill) {
    BenchFailure failure(String what) {
        return new BenchFailure(address.getHostString() + ":" + address.getPort() + " " + what);
    }
}
