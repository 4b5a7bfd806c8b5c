package dev.larder.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.ServerChannel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.EventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The side of a node or router that faces clients: its event loops, its listeners and their connections. */
public final class Front implements AutoCloseable {
    /** Makes one event loop's backend. */
    public interface BackendFactory {
        Backend create(Front front, Loop loop, Counters counters);
    }

    /** {@code place} is a host, or the path of a Unix socket. */
    record Listener(String kind, String place, int port, Protocols protocols, Channel channel) {}

    private static final int STOP_SECONDS = 5;
    private static final WriteBufferWaterMark UNSENT_BYTES = new WriteBufferWaterMark(128 << 10, 256 << 10);

    final BufferBudget budget;
    final AtomicInteger connectionCount = new AtomicInteger();
    final List<Listener> listeners = new CopyOnWriteArrayList<>();

    private final FrontSettings settings;
    private final EventLoopGroup group;
    private final Map<EventLoop, Worker> workers = new LinkedHashMap<>();
    private final FrontStats stats;

    public Front(String name, FrontSettings settings, BackendFactory backends) {
        this.settings = settings;
        budget = new BufferBudget(settings.bufferBudgetBytes());
        group = settings.transport().newGroup(name, settings.threads());
        stats = new FrontStats(this);
        for (EventExecutor executor : group) {
            var loop = new Loop((EventLoop) executor, settings.transport(), settings.clock());
            workers.put(loop.executor, new Worker(this, loop, backends));
        }
        workers.values().forEach(worker -> worker.loop.everyTick(worker::tick));
    }

    public FrontSettings settings() {
        return settings;
    }

    public FrontStats stats() {
        return stats;
    }

    /** Runs the work on the thread of one event loop, counted from 0, and waits for its answer. */
    public <T> T onLoop(int index, Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, List.copyOf(workers.keySet()).get(index))
                .join();
    }

    Collection<Worker> workers() {
        return workers.values();
    }

    /** Starts to listen, with TLS if it is on. Returns the address, whose port the system picks if it is 0. */
    public InetSocketAddress listen(InetSocketAddress address, Protocols protocols) throws IOException {
        return listen(address, protocols, settings.access().tls());
    }

    public InetSocketAddress listen(InetSocketAddress address, Protocols protocols, @Nullable ServerTls tls)
            throws IOException {
        ServerBootstrap bootstrap = acceptor(() -> settings.transport().newListener(address), protocols, tls);
        return register(
                "tcp", bound(bootstrap.option(ChannelOption.SO_REUSEADDR, true).bind(address)), address, protocols);
    }

    public void listen(Path socket, Protocols protocols) throws IOException {
        Transport transport = settings.transport();
        Channel channel =
                bound(acceptor(transport::newUnixListener, protocols, null).bind(transport.unixAddress(socket)));
        listeners.add(new Listener("unix", socket.toString(), 0, protocols, channel));
    }

    public InetSocketAddress listenUdp(InetSocketAddress address, Protocols protocols) throws IOException {
        Worker worker = workers().iterator().next();
        var bootstrap = new Bootstrap()
                .group(worker.loop.executor)
                .channelFactory(
                        (ChannelFactory<Channel>) () -> settings.transport().newDatagramSocket(address))
                .option(ChannelOption.RECVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(Datagrams.MAX_DATAGRAM_BYTES))
                .option(ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(4 << 20, 8 << 20))
                .handler(new Datagrams(worker, protocols));
        return register("udp", bound(bootstrap.bind(address)), address, protocols);
    }

    private InetSocketAddress register(String kind, Channel channel, InetSocketAddress asked, Protocols protocols) {
        int port = ((InetSocketAddress) channel.localAddress()).getPort();
        listeners.add(new Listener(kind, NetUtil.toAddressString(asked.getAddress()), port, protocols, channel));
        return new InetSocketAddress(asked.getAddress(), port);
    }

    private ServerBootstrap acceptor(
            ChannelFactory<ServerChannel> sockets, Protocols protocols, @Nullable ServerTls tls) {
        return new ServerBootstrap()
                .group(group)
                .channelFactory(sockets)
                .option(ChannelOption.SO_BACKLOG, settings.backlog())
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel, protocols, tls);
                    }
                });
    }

    static Channel bound(ChannelFuture binding) throws IOException {
        if (!binding.awaitUninterruptibly().isSuccess()) {
            String reason = String.valueOf(binding.cause().getMessage());
            throw new IOException(reason.substring(reason.lastIndexOf(':') + 1).strip(), binding.cause());
        }
        return binding.channel();
    }

    private void accept(Channel channel, Protocols protocols, @Nullable ServerTls tls) {
        Worker worker = requireNonNull(workers.get(channel.eventLoop()));
        if (connectionCount.incrementAndGet() > settings.maxConnections()) {
            connectionCount.decrementAndGet();
            worker.counters.count(Counter.REJECTED_CONNECTIONS);
            channel.writeAndFlush(Unpooled.copiedBuffer(protocols.tooManyConnections(), ISO_8859_1))
                    .addListener(ChannelFutureListener.CLOSE);
            return;
        }
        worker.counters.count(Counter.TOTAL_CONNECTIONS);
        settings.transport().configure(channel);
        channel.config().setWriteBufferWaterMark(UNSENT_BYTES).setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
        var connection = new Connection(worker, channel, protocols);
        worker.connections.add(connection);
        channel.closeFuture().addListener(closed -> {
            worker.connections.remove(connection);
            connectionCount.decrementAndGet();
        });
        if (tls != null) {
            channel.pipeline().addLast(tls.newHandler(channel));
        }
        channel.pipeline().addLast(connection);
    }

    private void finishRequests() {
        long endNanos = System.nanoTime() + TimeUnit.SECONDS.toNanos(STOP_SECONDS);
        for (boolean busy = true; busy && System.nanoTime() < endNanos; ) {
            busy = workers().stream()
                    .map(worker -> CompletableFuture.supplyAsync(worker::finishConnections, worker.loop.executor))
                    .toList()
                    .stream()
                    .anyMatch(finished -> !finished.join());
            LockSupport.parkNanos(busy ? 2_000_000 : 0);
        }
    }

    /** Stops listening, lets the requests that have begun end, and closes every connection. No command runs after it. */
    @Override
    public void close() {
        listeners.forEach(listener -> listener.channel().close().awaitUninterruptibly());
        finishRequests();
        for (Worker worker : workers()) {
            worker.loop.executor.execute(worker.backend::close);
        }
        if (settings.transport() == Transport.IO_URING) {
            closeConnections();
        } else {
            group.shutdownGracefully(0, STOP_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
        }
    }

    /**
     * Netty's teardown of a ring can hang or crash the process, which may still have items to save. Only a process that
     * is about to exit closes such a front, so its loops are left idle.
     */
    private void closeConnections() {
        for (Worker worker : workers()) {
            List.copyOf(worker.connections).stream()
                    .map(connection -> connection.channel.close())
                    .toList()
                    .forEach(closed -> closed.awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS));
            // The first task waits for the turn that closed the last connection, the second for that one's handlers.
            worker.loop.executor.submit(() -> {}).awaitUninterruptibly();
            worker.loop.executor.submit(() -> {}).awaitUninterruptibly();
        }
    }
}
