package dev.larder.net.runtime;

import dev.larder.net.socket.StreamSocket;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringDatagramChannel;
import io.netty.channel.uring.IoUringServerDomainSocketChannel;
import io.netty.channel.uring.IoUringServerSocketChannel;
import io.netty.channel.uring.IoUringSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;

/** The ways to talk to the kernel, best first. */
public enum Transport {
    IO_URING,
    EPOLL,
    NIO;

    private static final WriteBufferWaterMark UNSENT_BYTES =
            new WriteBufferWaterMark(StreamSocket.MAX_UNSENT_BYTES / 2, StreamSocket.MAX_UNSENT_BYTES);

    public static Transport best() {
        UringRings.warnIfUnavailableForLockedMemory();
        return Arrays.stream(values())
                .filter(Transport::isAvailable)
                .findFirst()
                .orElseThrow();
    }

    /** For code that starts and stops inside somebody else's process, and so must shut its loops down. */
    public static Transport bestForGuests() {
        return EPOLL.isAvailable() ? EPOLL : NIO;
    }

    public boolean isAvailable() {
        return switch (this) {
            case IO_URING -> IoUring.isAvailable() && IoUring.isRegisterBufferRingSupported();
            case EPOLL -> Epoll.isAvailable();
            case NIO -> true;
        };
    }

    /**
     * Sets aside what this many event loops will need, and returns the transport to make them on. That is epoll, with a
     * line in the log, if there is too little locked memory for io_uring.
     */
    public Transport reserve(int loops) {
        return this != IO_URING || UringRings.reserve(loops) ? this : bestForGuests();
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /**
     * A group on io_uring must never be shut down. Netty then drains the ring, which hands the read of its wake-up
     * descriptor to a kernel worker, and frees that read's buffer without waiting. A late worker corrupts the C heap.
     */
    public EventLoopGroup newGroup(String name, int threads) {
        return newGroup(name, threads, handlers());
    }

    public static EventLoopGroup newGroup(String name, int threads, IoHandlerFactory handlers) {
        return new MultiThreadIoEventLoopGroup(threads, new DefaultThreadFactory(name, true), handlers);
    }

    public IoHandlerFactory handlers() {
        return switch (this) {
            case IO_URING -> UringRings::newHandler;
            case EPOLL -> EpollIoHandler.newFactory();
            case NIO -> NioIoHandler.newFactory();
        };
    }

    /** Sets what every connection needs. */
    public static void configure(Channel channel) {
        channel.config().setOption(ChannelOption.TCP_NODELAY, true);
        channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
        channel.config().setWriteBufferWaterMark(UNSENT_BYTES);
    }

    public Channel newSocket() {
        return switch (this) {
            case IO_URING -> new IoUringSocketChannel();
            case EPOLL -> new EpollSocketChannel();
            case NIO -> new NioSocketChannel();
        };
    }

    public ServerChannel newUnixListener() {
        return switch (this) {
            case IO_URING -> new IoUringServerDomainSocketChannel();
            case EPOLL -> new EpollServerDomainSocketChannel();
            case NIO -> new NioServerDomainSocketChannel();
        };
    }

    public SocketAddress unixAddress(Path path) {
        return this == NIO ? UnixDomainSocketAddress.of(path) : new DomainSocketAddress(path.toString());
    }

    public Channel newDatagramSocket(InetSocketAddress address) {
        return switch (this) {
            case IO_URING -> new IoUringDatagramChannel(family(address));
            case EPOLL -> new EpollDatagramChannel(family(address));
            case NIO -> new NioDatagramChannel(family(address));
        };
    }

    private static SocketProtocolFamily family(InetSocketAddress address) {
        return address.getAddress() instanceof Inet4Address ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
    }

    public ServerChannel newListener(InetSocketAddress address) {
        SocketProtocolFamily family = family(address);
        return switch (this) {
            case IO_URING -> new IoUringServerSocketChannel();
            case EPOLL -> new EpollServerSocketChannel(family);
            case NIO -> new NioServerSocketChannel(SelectorProvider.provider(), family);
        };
    }

    /** Waits until a listener is bound. The failure's message is the system's reason alone. */
    public static Channel bound(ChannelFuture binding) throws IOException {
        if (!binding.awaitUninterruptibly().isSuccess()) {
            String reason = String.valueOf(binding.cause().getMessage());
            throw new IOException(reason.substring(reason.lastIndexOf(':') + 1).strip(), binding.cause());
        }
        return binding.channel();
    }
}
