package dev.larder.simulation.world;

import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Output;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/** One end of a TCP connection. Bytes arrive in order, in any pieces, and wait while their path is cut. */
public final class SimulatedSocket implements StreamSocket {
    /** Hands what has arrived to the listener. */
    interface Reading extends Runnable {}

    private record Bytes(byte[] array) implements Arrival {
        @Override
        public int length() {
            return array.length;
        }

        @Override
        public void copyTo(byte[] target, int offset) {
            System.arraycopy(array, 0, target, offset, array.length);
        }
    }

    private record Segment(byte[] bytes, long dueNanos) {}

    private static final byte[] END = {};
    private static final byte[] RESET = {};

    /** Sees the bytes as they reach this end's host, and may replace them, or take them by giving null. */
    public UnaryOperator<byte[]> onArrival = UnaryOperator.identity();

    private final SimulatedProcess process;
    private final World world;
    private final Network.Path path;
    private final boolean dialled;
    private final ArrayDeque<Segment> underWay = new ArrayDeque<>();
    private final ArrayDeque<byte[]> unread = new ArrayDeque<>();
    private final Output unflushed = new Output(64);
    private final Reading reading = this::read;
    /** A proxy holds back what this end sends until then, and delivers it even if this end has given up. */
    long heldUntilNanos;

    private SimulatedSocket peer;
    private Listener listener;
    private boolean wantsInput = true;
    private boolean outputEnded;
    private boolean abortsOnClose;
    private boolean closed;

    SimulatedSocket(SimulatedProcess process, Network.Path path, boolean dialled) {
        this.process = process;
        this.path = path;
        this.dialled = dialled;
        world = process.world;
        process.sockets.add(this);
    }

    void join(SimulatedSocket other) {
        peer = other;
        other.peer = this;
    }

    boolean isClosed() {
        return closed;
    }

    boolean leadsTo(String host) {
        return dialled && peer != null && peer.process.host.equals(host);
    }

    /** Whether the other end has stopped waiting for answers. */
    public boolean isGivenUp() {
        return peer.outputEnded;
    }

    @Override
    public void start(Listener next) {
        listener = next;
        process.after(0, reading);
    }

    @Override
    public void setReading(boolean wanted) {
        if (wanted && !wantsInput) {
            process.after(0, reading);
        }
        wantsInput = wanted;
    }

    @Override
    public void write(byte[] bytes, int length) {
        unflushed.put(bytes, 0, length);
    }

    @Override
    public void write(ByteBuf bytes, Runnable done) {
        int length = bytes.readableBytes();
        int offset = unflushed.reserve(length);
        bytes.readBytes(unflushed.data, offset, length).release();
        if (done != null) {
            process.after(0, done);
        }
    }

    @Override
    public void flush() {
        int length = unflushed.length;
        int split = length > 1 && world.chance(0.05) ? world.random.nextInt(1, length) : length;
        if (length > 0 && !outputEnded) {
            send(Arrays.copyOf(unflushed.data, split));
            if (split < length) {
                send(Arrays.copyOfRange(unflushed.data, split, length));
            }
        }
        unflushed.clear();
    }

    private void send(byte[] bytes) {
        underWay.add(new Segment(bytes, world.nowNanos() + world.network.latencyNanos(path)));
        if (underWay.size() == 1) {
            awaitNext();
        }
    }

    private void awaitNext() {
        Segment next = underWay.element();
        world.at(next.dueNanos, null, () -> deliver(next));
    }

    private void deliver(Segment next) {
        if (!next.equals(underWay.peek())) {
            return;
        }
        if (world.nowNanos() < heldUntilNanos) {
            world.at(heldUntilNanos, null, () -> deliver(next));
            return;
        }
        if (path.cuts > 0) {
            path.held.add(() -> deliver(next));
            return;
        }
        underWay.remove();
        if (!underWay.isEmpty()) {
            awaitNext();
        }
        peer.arrived(next.bytes);
    }

    private void arrived(byte[] sent) {
        world.witness(Arrays.hashCode(sent));
        byte[] bytes = closed ? null : sent.length == 0 ? sent : onArrival.apply(sent);
        if (bytes != null) {
            unread.add(bytes);
            process.after(0, reading);
        } else if (closed && sent.length > 0) {
            send(RESET);
        }
    }

    private void read() {
        while (listener != null && wantsInput && !closed && !unread.isEmpty()) {
            byte[] bytes = unread.remove();
            if (bytes == END) {
                listener.inputEnded();
            } else if (bytes == RESET) {
                listener.failed(new IOException("Connection reset"));
                close();
            } else {
                listener.received(new Bytes(bytes));
            }
        }
    }

    /** Something between the hosts resets this end. What it has sent still arrives. */
    void resetOnTheWay() {
        if (!outputEnded) {
            outputEnded = true;
            send(RESET);
        }
        unread.add(RESET);
        process.after(0, reading);
    }

    @Override
    public boolean isWritable() {
        return !closed;
    }

    @Override
    public long unsentBytes() {
        return unflushed.length;
    }

    @Override
    public void endOutput() {
        if (!outputEnded && peer != null) {
            send(END);
        }
        outputEnded = true;
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            if (abortsOnClose) {
                abort();
            } else {
                endOutput();
            }
            process.sockets.remove(this);
            process.after(0, () -> {
                if (listener != null) {
                    listener.closed();
                }
            });
        }
    }

    @Override
    public void abortOnClose() {
        abortsOnClose = true;
    }

    /** What a cut holds back is never sent. */
    private void abort() {
        if (path.cuts > 0) {
            underWay.clear();
        }
        outputEnded = true;
        send(RESET);
    }

    @Override
    public SocketAddress remoteAddress() {
        return null;
    }

    @Override
    public SocketAddress localAddress() {
        return null;
    }
}
