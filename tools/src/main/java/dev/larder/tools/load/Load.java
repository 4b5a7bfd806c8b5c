package dev.larder.tools.load;

import dev.larder.net.runtime.Transport;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;

/** What to send, and over what. */
public record Load(Protocol protocol, Clients clients, Mix mix, Keys keys, ValueSizes sizes, Checks checks, long seed) {
    /** The connections are counted over all threads and targets. */
    public record Clients(Transport transport, int threads, int connections, int depth) {}

    /** The width is the number of keys in one get. */
    public record Mix(double setShare, int width) {}

    /** A server's error ends the run, unless errors are counted. */
    public record Checks(boolean verifiesValues, boolean countsErrors, Duration timeout) {}

    public Load speaking(Protocol other) {
        return new Load(other, clients, mix, keys, sizes, checks, seed);
    }

    public Load withConnections(int count) {
        var changed = new Clients(clients.transport, clients.threads, count, clients.depth);
        return new Load(protocol, changed, mix, keys, sizes, checks, seed);
    }

    public Load withItems(Keys otherKeys, ValueSizes otherSizes) {
        return new Load(protocol, clients, mix, otherKeys, otherSizes, checks, seed);
    }

    public Load withSeed(long other) {
        return new Load(protocol, clients, mix, keys, sizes, checks, other);
    }

    public int largestValueBytes() {
        return keys instanceof Keys.Trace(var trace)
                ? Arrays.stream(trace.valueBytes()).reduce(0, Math::max)
                : sizes.largest();
    }

    public String description() {
        return String.format(
                Locale.ROOT,
                "%s; threads %d, connections %d, depth %d; %s sets, get width %d; %s; values of %s bytes; seed %d",
                protocol.label(),
                clients.threads,
                clients.connections,
                clients.depth,
                keys.hasKinds() ? "the trace's" : String.format(Locale.ROOT, "%.1f%%", 100 * mix.setShare),
                mix.width,
                keys.description(),
                keys instanceof Keys.Trace ? "up to " + largestValueBytes() : sizes.description(),
                seed);
    }
}
