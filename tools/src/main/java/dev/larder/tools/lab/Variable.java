package dev.larder.tools.lab;

import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.Keys;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Popularity;
import dev.larder.tools.load.ValueSizes;

/** What a sweep varies, with the values that it takes unless given others. */
public enum Variable {
    CONNECTIONS("connections", 1, 1_000_000, "1,4,16,64,256,1024"),
    THREADS("threads", 1, 256, "1,2,4,8"),
    INSTANCES("instances", 1, 64, "1,2,4"),
    PINNING("pinning", 0, 1, "0,1"),
    REQUESTS_PER_EVENT("reqs-per-event", 1, 1_000_000, "20,80,320"),
    VALUE_SIZE("value-size", 1, 128 << 20, "64,512,4k,32k,128k,512k"),
    ZIPF("zipf", 0, 10, "0,0.5,0.8,0.99,1.2"),
    RATE("rate", 1, 1_000_000_000, "10000,20000,40000,80000");

    /** About what a server keeps for an item beside its value. */
    private static final int ITEM_OVERHEAD_BYTES = 100;

    private final String label;
    private final long least;
    private final long most;
    private final String defaults;

    Variable(String label, long least, long most, String defaults) {
        this.label = label;
        this.least = least;
        this.most = most;
        this.defaults = defaults;
    }

    public String label() {
        return label;
    }

    public String defaults() {
        return defaults;
    }

    public Point apply(Point base, double value) {
        if (!(value >= least && value <= most) || (this != ZIPF && value != Math.rint(value))) {
            throw new BenchFailure("--sweep " + label + " takes " + (this == ZIPF ? "" : "whole ") + "numbers from "
                    + least + " to " + most + ", not " + value);
        }
        int whole = (int) value;
        Setup old = base.setup();
        var setup = new Setup(
                old.memoryMebibytes(),
                this == THREADS ? whole : old.threads(),
                this == INSTANCES ? whole : old.instances(),
                this == REQUESTS_PER_EVENT ? whole : old.requestsPerEvent(),
                old.cpus(),
                this == PINNING ? whole == 1 : old.pinsThreads());
        return new Point(
                value,
                setup,
                load(base.load(), setup, value),
                this == RATE ? base.pace().at(value) : base.pace());
    }

    private Load load(Load load, Setup setup, double value) {
        int count = load.keys().count();
        return switch (this) {
            case CONNECTIONS -> load.withConnections((int) value);
            // The instances share the memory, so they share the keys too.
            case INSTANCES -> load.withItems(resized(load, count / setup.instances()), load.sizes());
            // The data stays within half of the memory, so that big values do not turn into misses.
            case VALUE_SIZE ->
                load.withItems(
                        resized(
                                load,
                                Math.min(count, (setup.mebibytesEach() << 19) / ((long) value + ITEM_OVERHEAD_BYTES))),
                        ValueSizes.of((int) value));
            case ZIPF ->
                load.withItems(
                        new Keys.Numbered(
                                numbered(load).prefix(), numbered(load).first(), count, new Popularity.Zipf(value)),
                        load.sizes());
            case THREADS, PINNING, REQUESTS_PER_EVENT, RATE -> load;
        };
    }

    private Keys resized(Load load, long count) {
        Keys.Numbered keys = numbered(load);
        return new Keys.Numbered(keys.prefix(), keys.first(), (int) Math.max(1, count), keys.popularity());
    }

    private Keys.Numbered numbered(Load load) {
        if (load.keys() instanceof Keys.Numbered keys) {
            return keys;
        }
        throw new BenchFailure("--sweep " + label + " changes the keys or their values, so it cannot take --trace");
    }
}
