package dev.larder.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.socket.UringDriver;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.ServerChannel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.EventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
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

    final BufferBudget budget;
    final AtomicInteger connectionCount = new AtomicInteger();
    final List<Listener> listeners = new CopyOnWriteArrayList<>();

    /** For {@link IntakeRoom}. */
    final AtomicLong arrivingBytes = new AtomicLong();

    private final FrontSettings settings;
    private final EventLoopGroup group;
    private final Map<EventLoop, Worker> workers = new LinkedHashMap<>();
    private final FrontStats stats;

    public Front(String name, FrontSettings asked, BackendFactory backends) {
        settings = asked.on(asked.transport().reserve(asked.threads()));
        budget = new BufferBudget(settings.bufferBudgetBytes());
        var crowds = new IdentityHashMap<Executor, Crowd>();
        IoHandlerFactory handlers = settings.transport().handlers();
        group = Transport.newGroup(name, settings.threads(), executor -> {
            IoHandler sockets = handlers.newHandler(executor);
            return settings.coalesces()
                    ? new Coalescer(sockets, crowds.computeIfAbsent(executor, each -> new Crowd()))
                    : sockets;
        });
        stats = new FrontStats(this);
        for (EventExecutor executor : group) {
            var loop = new Loop((EventLoop) executor, settings.transport(), settings.clock());
            workers.put(loop.executor, new Worker(this, loop, crowds.get(executor), backends));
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
                .handler(new ChannelInboundHandlerAdapter() {
                    @Override
                    public void channelRead(ChannelHandlerContext context, Object message) {
                        Channel accepted = (Channel) message;
                        if (!admit(accepted, context.channel(), protocols)) {
                            return;
                        }
                        if (tls == null && UringDriver.canAdopt(accepted)) {
                            Worker worker = workerOf(group.next());
                            worker.loop.executor.execute(() -> worker.adopt(accepted, protocols));
                        } else {
                            context.fireChannelRead(accepted);
                        }
                    }
                })
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        workerOf(channel.eventLoop()).serve(channel, protocols, tls);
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

    private Worker workerOf(EventLoop loop) {
        return requireNonNull(workers.get(loop));
    }

    /** On the listener's loop. It counts the connection, or refuses it. */
    private boolean admit(Channel accepted, Channel listener, Protocols protocols) {
        Counters counters = workerOf(listener.eventLoop()).counters;
        if (connectionCount.incrementAndGet() <= settings.maxConnections()) {
            counters.count(Counter.TOTAL_CONNECTIONS);
            return true;
        }
        connectionCount.decrementAndGet();
        counters.count(Counter.REJECTED_CONNECTIONS);
        listener.eventLoop()
                .register(accepted)
                .addListener(registered -> accepted.writeAndFlush(
                                Unpooled.copiedBuffer(protocols.tooManyConnections(), ISO_8859_1))
                        .addListener(ChannelFutureListener.CLOSE));
        return false;
    }

    /** Asks every worker, on its loop, until all say yes or the time to stop is up. */
    private void awaitAll(Predicate<Worker> isDone) {
        long endNanos = System.nanoTime() + TimeUnit.SECONDS.toNanos(STOP_SECONDS);
        for (boolean busy = true; busy && System.nanoTime() < endNanos; ) {
            busy = workers().stream()
                    .map(worker -> CompletableFuture.supplyAsync(() -> isDone.test(worker), worker.loop.executor))
                    .toList()
                    .stream()
                    .anyMatch(done -> !done.join());
            LockSupport.parkNanos(busy ? 2_000_000 : 0);
        }
    }

    /** Stops listening, lets the requests that have begun end, and closes every connection. No command runs after it. */
    @Override
    public void close() {
        listeners.forEach(listener -> listener.channel().close().awaitUninterruptibly());
        awaitAll(Worker::finishConnections);
        for (Worker worker : workers()) {
            worker.loop.executor.execute(worker.backend::close);
        }
        if (settings.transport() == Transport.IO_URING) {
            // A ring's loop cannot be shut down. Only a process that is about to exit closes such a front.
            awaitAll(Worker::closeConnections);
        } else {
            group.shutdownGracefully(0, STOP_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
        }
    }
}
