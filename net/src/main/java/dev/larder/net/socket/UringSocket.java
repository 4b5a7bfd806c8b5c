package dev.larder.net.socket;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.Errors;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.NotYetConnectedException;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One socket of a {@link UringDriver}. It has at most one receive, one send and one cancellation with the kernel. Calls and
 * completions only change its state; {@link #proceed} then submits whatever that state calls for.
 */
final class UringSocket implements StreamSocket {
    private static final int EINTR = 4;
    private static final int EAGAIN = 11;
    private static final int ENOBUFS = 105;
    private static final int ECANCELED = 125;

    /** So many reads in a row that do not fill their buffer show that a client no longer outruns its commands. */
    private static final int CALM_READS = 64;

    /** The listener may have changed by the time that such a receive ends, and the memory is still its asker's. */
    private record InPlace(Message message, Listener asker) {}

    private final UringDriver driver;
    private final int slot;
    private final int fd;
    private final Socket descriptor;
    private final @Nullable SocketAddress remoteAddress;
    private final @Nullable SocketAddress localAddress;
    private BiConsumer<StreamSocket, @Nullable IOException> whenConnected = (socket, failure) -> {};
    private @Nullable Listener listener;

    private boolean wantsInput = true;
    private boolean inputEnded;
    private boolean starving;
    private boolean receiving;
    private boolean receivingFreely;
    /** Not null while a {@link #receiveInto} is with the kernel. */
    private @Nullable InPlace receivingInPlace;

    private long receiveOperation;

    /** Until this is 0 the socket takes one buffer at a time, as a cancellation comes megabytes too late. */
    private int calmReadsOwed;

    /** Null while nothing waits, so that a short reply does not have to look into it. */
    private @Nullable SendQueue queue;

    private boolean sendingQueue;
    private long sendOperation;
    private int areaOffset;
    /** Not 0 while a send from the {@link SendArea} is with the kernel. It goes before all that is queued. */
    private int areaBytes;

    private boolean writable = true;
    private boolean outputEnded;
    private boolean cancelling;
    private boolean closing;
    private boolean ended;

    UringSocket(
            UringDriver driver,
            int slot,
            Socket descriptor,
            @Nullable SocketAddress remoteAddress,
            @Nullable SocketAddress localAddress) {
        this.driver = driver;
        this.slot = slot;
        this.descriptor = descriptor;
        fd = descriptor.intValue();
        this.remoteAddress = remoteAddress;
        this.localAddress = localAddress;
    }

    /** For a descriptor that is connecting. The wait stands in the place of a receive, so a close calls it off likewise. */
    void awaitConnection(BiConsumer<StreamSocket, @Nullable IOException> then) {
        whenConnected = then;
        receiving = true;
        receiveOperation = driver.awaitWritable(slot, fd);
    }

    void connectEnded(int result) {
        receiving = false;
        if (closing) {
            return;
        }
        IOException failure = null;
        try {
            if (result < 0) {
                throw Errors.newIOException("poll", result);
            }
            if (!descriptor.finishConnect()) {
                awaitConnection(whenConnected);
                return;
            }
        } catch (IOException e) {
            failure = e;
            close();
        }
        whenConnected.accept(this, failure);
    }

    @Override
    public void start(Listener listener) {
        this.listener = listener;
        proceed();
    }

    void proceed() {
        if (closing) {
            proceedToClose();
            return;
        }
        boolean freely = driver.readsFreely && calmReadsOwed == 0;
        if (receiving && (!wantsInput || (receivingFreely && !freely))) {
            cancel(receiveOperation);
        } else if (!receiving && listener != null && wantsInput && !inputEnded && !starving) {
            receiveOperation = driver.receive(slot, fd, freely);
            receiving = true;
            receivingFreely = freely;
        }
        if (queue != null && !sendingQueue && areaBytes == 0 && !outputEnded) {
            sendOperation = driver.sendMessage(slot, fd, queue.describe());
            sendingQueue = true;
        }
    }

    /** A cancellation can miss an operation that is just running. Then its completion brings another. */
    private void cancel(long operation) {
        if (!cancelling) {
            cancelling = true;
            driver.cancel(slot, operation);
        }
    }

    void cancelEnded() {
        cancelling = false;
    }

    @Override
    public void setReading(boolean wanted) {
        wantsInput = wanted;
        calmReadsOwed = wanted ? calmReadsOwed : CALM_READS;
        proceed();
    }

    /** A receive that is with the kernel has to end first, so the socket goes over to taking one buffer at a time. */
    @Override
    public boolean receiveInto(Supplier<List<ByteBuffer>> space) {
        calmReadsOwed = CALM_READS;
        List<ByteBuffer> places =
                receiving || starving || closing || inputEnded || !wantsInput ? List.of() : space.get();
        if (places.isEmpty()) {
            proceed();
            return false;
        }
        var message = new Message(places.size());
        places.forEach(place -> message.add(Buffer.memoryAddress(place), place.remaining()));
        receiveOperation = driver.receiveMessage(slot, fd, message.address());
        receiving = true;
        receivingFreely = false;
        receivingInPlace = new InPlace(message, requireNonNull(listener));
        return true;
    }

    void received(Arrival bytes) {
        if (calmReadsOwed > 0) {
            calmReadsOwed = bytes.length() == ReceiveBuffers.BUFFER_BYTES ? CALM_READS : calmReadsOwed - 1;
        }
        if (!closing) {
            requireNonNull(listener).received(bytes);
        }
    }

    void receiveEnded(int result) {
        InPlace inPlace = receivingInPlace;
        receiving = false;
        receivingInPlace = null;
        try {
            if (result == -ENOBUFS) {
                starving = true;
                driver.starve(this);
            } else if (result == 0 && !closing) {
                inputEnded = true;
                requireNonNull(listener).inputEnded();
            } else {
                check("recv", result);
            }
        } finally {
            if (inPlace != null) {
                inPlace.message.release();
                inPlace.asker.filled(Math.max(0, result));
            }
        }
    }

    void endStarving() {
        starving = false;
        proceed();
    }

    /** Fails the socket if the result is an error that another try cannot mend. Returns the bytes that it counts. */
    private int check(String call, int result) {
        if (result < 0 && result != -EAGAIN && result != -EINTR && result != -ECANCELED) {
            fail(Errors.newIOException(call, result));
        }
        return Math.max(0, result);
    }

    @Override
    public void write(byte[] bytes, int length) {
        int offset = queue != null || areaBytes != 0 || closing || length == 0
                ? SendArea.NO_ROOM
                : driver.sendArea.take(bytes, length);
        if (offset == SendArea.NO_ROOM) {
            write(ByteBufAllocator.DEFAULT.directBuffer(length).writeBytes(bytes, 0, length), null);
        } else {
            areaOffset = offset;
            areaBytes = length;
            driver.sendAtOnce(slot, fd, driver.sendArea.address(offset), length);
        }
    }

    void sentFromArea(int result) {
        try {
            int left = outputEnded ? 0 : areaBytes - check("send", result);
            if (left > 0) {
                ByteBuffer rest = driver.sendArea.view(areaOffset + areaBytes - left, left);
                queue().addFirst(ByteBufAllocator.DEFAULT.directBuffer(left).writeBytes(rest));
            }
        } finally {
            driver.sendArea.release(areaOffset);
            areaBytes = 0;
        }
    }

    @Override
    public void write(ByteBuf bytes, @Nullable Runnable done) {
        queue().addLast(bytes, done);
        writable &= unsentBytes() <= MAX_UNSENT_BYTES;
        if (ended) {
            queue().clear();
        }
    }

    private SendQueue queue() {
        if (queue == null) {
            queue = new SendQueue();
        }
        return queue;
    }

    @Override
    public void flush() {
        if (queue != null) {
            proceed();
        }
    }

    void sentFromQueue(int result) {
        int byteCount = outputEnded ? 0 : check("sendmsg", result);
        SendQueue sent = requireNonNull(queue);
        try {
            sent.sent(byteCount); // What this runs may write, and must not send before the queue is in order.
        } finally {
            sendingQueue = false;
            queue = sent.isEmpty() ? null : sent;
        }
        if (!writable && !closing && unsentBytes() < MAX_UNSENT_BYTES / 2) {
            writable = true;
            requireNonNull(listener).becameWritable();
        }
    }

    @Override
    public boolean isWritable() {
        return writable && !closing;
    }

    @Override
    public long unsentBytes() {
        return areaBytes + (queue == null ? 0 : queue.weightBytes());
    }

    @Override
    public void endOutput() {
        try {
            if (!closing) {
                outputEnded = true;
                descriptor.shutdown(false, true);
            }
        } catch (IOException | NotYetConnectedException reset) {
            close();
        }
    }

    @Override
    public void abortOnClose() {
        try {
            if (!closing) {
                descriptor.setSoLinger(0);
            }
        } catch (IOException reset) {
            close();
        }
    }

    void fail(Throwable cause) {
        if (!closing) {
            closing = true;
            if (listener != null) {
                listener.failed(cause);
            }
        }
        // Not at once, as the completion that failed may not have been accounted for yet.
        driver.executor.execute(this::proceed);
    }

    @Override
    public void close() {
        closing = true;
        proceed();
    }

    /** The kernel may read buffers and use the descriptor until the last operation has completed. */
    private void proceedToClose() {
        if (sendingQueue) {
            cancel(sendOperation);
        } else if (receiving) {
            cancel(receiveOperation);
        } else if (areaBytes == 0 && !cancelling && !ended) {
            ended = true;
            driver.executor.execute(this::end);
        }
    }

    private void end() {
        driver.free(slot);
        try {
            queue().clear();
            if (listener != null) {
                listener.closed();
            }
        } finally {
            try {
                descriptor.close();
            } catch (IOException gone) {
                // Linux frees the descriptor whatever close returns.
            }
        }
    }

    @Override
    public @Nullable SocketAddress remoteAddress() {
        return remoteAddress;
    }

    @Override
    public @Nullable SocketAddress localAddress() {
        return localAddress;
    }
}
