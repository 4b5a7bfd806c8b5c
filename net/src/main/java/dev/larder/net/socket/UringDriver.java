package dev.larder.net.socket;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.unix.Socket;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringIoEvent;
import io.netty.channel.uring.IoUringIoHandle;
import io.netty.channel.uring.IoUringIoOps;
import io.netty.channel.uring.IoUringSocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The plain TCP sockets of one event loop, served through that loop's io_uring without a Netty channel each.
 *
 * <p>A lone request passes through some dozens of a channel's objects, most of which have left the processor's cache
 * since that client's last one. That costs more than the command does. Here the sockets share their buffers, and each
 * is one object.
 *
 * <p>An operation carries its socket's slot, which is not reused before all of that socket's operations have completed.
 * The kernel starts operations in the order that they are submitted.
 */
public final class UringDriver implements IoUringIoHandle {
    private static final byte OP_POLL = 6;
    private static final byte OP_SENDMSG = 9;
    private static final byte OP_RECVMSG = 10;
    private static final byte OP_CANCEL = 14;
    private static final byte OP_SEND = 26;
    private static final byte OP_RECV = 27;
    private static final byte OP_PROVIDE_BUFFERS = 31;
    private static final byte SELECT_BUFFER = 1 << 5;
    private static final short MULTISHOT = 2;
    private static final int POLLOUT = 4;
    private static final int MSG_DONTWAIT = 0x40;
    private static final int MSG_NOSIGNAL = 0x4000;
    private static final int HAS_BUFFER = 1;
    private static final int MORE_TO_COME = 2;
    private static final int BUFFER_ID_SHIFT = 16;
    private static final int RETRY_MILLIS = 100;

    private static final short BUFFER_GROUP = 1;

    final EventLoop executor;
    final SendArea sendArea = new SendArea();

    /**
     * Whether a receive may go on delivering until it is cancelled. That is the cheap way, but one socket can then fill
     * every buffer before its owner has had a say. Otherwise each receive delivers one buffer.
     */
    boolean readsFreely = true;

    private BooleanSupplier mayReadFreely = () -> true;
    private final IoRegistration registration;
    private final ReceiveBuffers receiveBuffers;
    private final List<@Nullable UringSocket> sockets = new ArrayList<>();
    private final BitSet takenSlots = new BitSet();
    /** Sockets that found no free buffer. Only a few try again in each turn, or thousands would fail in every one. */
    private final ArrayDeque<UringSocket> starved = new ArrayDeque<>();

    /** On the loop's thread. */
    public UringDriver(EventLoop executor) {
        this.executor = executor;
        receiveBuffers = new ReceiveBuffers(this::provide);
        registration =
                ((IoEventLoop) executor).register(this).syncUninterruptibly().getNow();
        receiveBuffers.provide(0, ReceiveBuffers.COUNT);
    }

    /** Whether the kernel has what a driver needs, given that it has io_uring. */
    public static boolean isSupported() {
        return IoUring.isRecvMultishotEnabled();
    }

    /** Whether {@link #adopt} can take a channel that has been accepted and is not yet registered. */
    public static boolean canAdopt(Channel accepted) {
        return accepted instanceof IoUringSocketChannel && isSupported();
    }

    /** It is asked after each arrival; see {@link #readsFreely}. */
    public void readFreelyWhile(BooleanSupplier condition) {
        mayReadFreely = condition;
    }

    /** The socket takes over the channel's descriptor, and the channel is not used again. */
    public StreamSocket adopt(Channel accepted) {
        return add((Socket) ((IoUringSocketChannel) accepted).fd(), accepted.remoteAddress(), accepted.localAddress());
    }

    /** Begins to connect. Unless the socket is closed first, {@code then} later hears of the failure, or of none. */
    public StreamSocket connect(InetSocketAddress address, BiConsumer<StreamSocket, @Nullable IOException> then)
            throws IOException {
        Socket descriptor = Socket.newSocketStream();
        try {
            descriptor.setTcpNoDelay(true);
            descriptor.setKeepAlive(true);
            descriptor.connect(address);
        } catch (IOException | RuntimeException e) {
            descriptor.close();
            throw e;
        }
        UringSocket socket = add(descriptor, address, descriptor.localAddress());
        socket.awaitConnection(then);
        return socket;
    }

    private UringSocket add(Socket descriptor, @Nullable SocketAddress remote, @Nullable SocketAddress local) {
        int slot = takenSlots.nextClearBit(0);
        var socket = new UringSocket(this, slot, descriptor, remote, local);
        takenSlots.set(slot);
        if (slot == sockets.size()) {
            sockets.add(socket);
        } else {
            sockets.set(slot, socket);
        }
        return socket;
    }

    void free(int slot) {
        sockets.set(slot, null);
        takenSlots.clear(slot);
    }

    @Override
    public void handle(IoRegistration ignored, IoEvent completion) {
        var event = (IoUringIoEvent) completion;
        int result = event.res();
        if (event.opcode() == OP_PROVIDE_BUFFERS) {
            if (result < 0) {
                // The kernel is short of memory.
                int run = (int) event.userData();
                executor.schedule(
                        () -> receiveBuffers.provide(run >> 8, run & 0xff), RETRY_MILLIS, TimeUnit.MILLISECONDS);
            }
            return;
        }
        UringSocket socket = sockets.get((int) event.userData());
        if (socket == null) {
            throw new IllegalStateException("an operation outlived its socket");
        }
        try {
            switch (event.opcode()) {
                case OP_RECV, OP_RECVMSG -> received(socket, result, event.flags());
                case OP_POLL -> socket.connectEnded(result);
                case OP_SEND -> socket.sentFromArea(result);
                case OP_SENDMSG -> socket.sentFromQueue(result);
                default -> socket.cancelEnded();
            }
            socket.proceed();
        } catch (RuntimeException | Error e) {
            // An error, such as a lack of direct memory, would end the loop and so every other connection.
            socket.fail(e);
        }
    }

    private void received(UringSocket socket, int result, int flags) {
        if ((flags & MORE_TO_COME) == 0) {
            socket.receiveEnded(result);
        }
        if ((flags & HAS_BUFFER) != 0) {
            int id = flags >>> BUFFER_ID_SHIFT;
            try {
                if (result > 0) {
                    socket.received(receiveBuffers.filled(id, result));
                }
            } finally {
                receiveBuffers.giveBack(id);
            }
            // Netty runs no task while completions keep coming, so a few uploads would keep all buffers for good.
            if (!starved.isEmpty()) {
                starved.remove().endStarving();
            }
        }
        if (readsFreely != mayReadFreely.getAsBoolean()) {
            readsFreely = !readsFreely;
            openSockets().forEach(UringSocket::proceed);
        }
    }

    private List<UringSocket> openSockets() {
        return sockets.stream().filter(Objects::nonNull).toList();
    }

    void starve(UringSocket socket) {
        if (starved.isEmpty()) {
            executor.execute(this::feedStarved);
        }
        starved.add(socket);
    }

    private void feedStarved() {
        for (int left = ReceiveBuffers.COUNT / 2; left > 0 && !starved.isEmpty(); left--) {
            starved.remove().endStarving();
        }
        if (!starved.isEmpty()) {
            // A task would run before the kernel has been given these.
            executor.schedule(this::feedStarved, 1, TimeUnit.NANOSECONDS);
        }
    }

    /** Returns what {@link #cancel} takes. */
    long receive(int slot, int fd, boolean freely) {
        short mode = freely ? MULTISHOT : 0;
        return registration.submit(new IoUringIoOps(
                OP_RECV, SELECT_BUFFER, mode, fd, 0, 0, 0, 0, (long) slot, BUFFER_GROUP, (short) 0, 0, 0));
    }

    /** Completes when some bytes have been received. Returns what {@link #cancel} takes. */
    long receiveMessage(int slot, int fd, long headerAddress) {
        return submit(OP_RECVMSG, slot, fd, headerAddress, 1, 0);
    }

    /** Completes as soon as the kernel sees it, with as many bytes as the socket has room for. */
    void sendAtOnce(int slot, int fd, long address, int length) {
        submit(OP_SEND, slot, fd, address, length, MSG_DONTWAIT | MSG_NOSIGNAL);
    }

    /** Completes when some bytes have been sent. Returns what {@link #cancel} takes. */
    long sendMessage(int slot, int fd, long headerAddress) {
        return submit(OP_SENDMSG, slot, fd, headerAddress, 1, MSG_NOSIGNAL);
    }

    /** Returns what {@link #cancel} takes. */
    long awaitWritable(int slot, int fd) {
        return submit(OP_POLL, slot, fd, 0, 0, POLLOUT);
    }

    void cancel(int slot, long operation) {
        submit(OP_CANCEL, slot, -1, operation, 0, 0);
    }

    private long submit(byte opcode, long slot, int fd, long address, int length, int flags) {
        return registration.submit(new IoUringIoOps(
                opcode, (byte) 0, (short) 0, fd, 0, address, length, flags, slot, (short) 0, (short) 0, 0, 0));
    }

    private void provide(long address, int bufferBytes, int firstId, int count) {
        registration.submit(new IoUringIoOps(
                OP_PROVIDE_BUFFERS,
                (byte) 0,
                (short) 0,
                count,
                firstId,
                address,
                bufferBytes,
                0,
                (long) firstId << 8 | count,
                BUFFER_GROUP,
                (short) 0,
                0,
                0));
    }

    /** Only the loop's shutdown calls this. */
    @Override
    public void close() {
        openSockets().forEach(UringSocket::close);
        registration.cancel();
    }
}
