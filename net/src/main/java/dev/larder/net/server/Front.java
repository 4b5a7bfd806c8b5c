package dev.larder.net.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Coalescer;
import dev.larder.net.runtime.CoalescingPolicy;
import dev.larder.net.runtime.Loop;
import dev.larder.net.runtime.NettyLoop;
import dev.larder.net.runtime.Transport;
import dev.larder.net.security.ServerTls;
import dev.larder.net.socket.StreamSocket;
import dev.larder.net.socket.UringDriver;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.Counters;
import dev.larder.protocol.resp.CommandCounts;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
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
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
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

    public final CommandCounts commandCounts = new CommandCounts();
    public final SlowLog slowLog = new SlowLog();

    final BufferBudget budget;
    final AtomicInteger connectionCount = new AtomicInteger();
    final List<Listener> listeners = new CopyOnWriteArrayList<>();

    /** For {@link IntakeRoom}. */
    final AtomicLong arrivingBytes = new AtomicLong();

    final PrefixCounts prefixCounts;
    private final FrontSettings settings;
    final Platform platform;

    /** Tells this run of the process from any other. */
    final long incarnation;

    /** Null if the loops are another platform's. */
    private final @Nullable EventLoopGroup group;

    private final List<Worker> workers = new ArrayList<>();
    private final FrontStats stats;

    /** Starts threads of its own. */
    public Front(String name, FrontSettings asked, BackendFactory backends) {
        platform = Platform.SYSTEM;
        settings = asked.on(asked.transport().reserve(asked.threads()));
        budget = new BufferBudget(settings.bufferBudgetBytes());
        prefixCounts = new PrefixCounts(settings.diagnostics());
        var policies = new IdentityHashMap<Executor, CoalescingPolicy>();
        IoHandlerFactory handlers = settings.transport().handlers();
        group = Transport.newGroup(name, settings.threads(), executor -> {
            IoHandler sockets = handlers.newHandler(executor);
            return settings.coalesces()
                    ? new Coalescer(sockets, policies.computeIfAbsent(executor, each -> new CoalescingPolicy()))
                    : sockets;
        });
        stats = new FrontStats(this);
        for (EventExecutor executor : group) {
            addWorker(
                    new NettyLoop((EventLoop) executor, settings.transport(), settings.clock(), policies.get(executor)),
                    backends);
        }
        incarnation = workers.get(0).loop.random.nextLong();
        startTicks();
    }

    /** Runs on another platform's loops, which passes its connections to {@link #accept}. */
    public Front(Platform platform, List<Loop> loops, FrontSettings settings, BackendFactory backends) {
        this.platform = platform;
        this.settings = settings;
        group = null;
        prefixCounts = new PrefixCounts(settings.diagnostics());
        budget = new BufferBudget(settings.bufferBudgetBytes());
        stats = new FrontStats(this);
        loops.forEach(loop -> addWorker(loop, backends));
        incarnation = workers.get(0).loop.random.nextLong();
        startTicks();
    }

    private void addWorker(Loop loop, BackendFactory backends) {
        workers.add(new Worker(this, loop, backends));
    }

    private void startTicks() {
        workers.forEach(worker -> worker.loop.everyTick(worker::tick));
    }

    /** Serves a connection on one event loop, counted from 0. It is called on that loop. */
    public void accept(int index, StreamSocket socket, Protocols protocols) {
        connectionCount.incrementAndGet();
        workers.get(index).serve(socket, protocols);
    }

    public FrontSettings settings() {
        return settings;
    }

    public FrontStats stats() {
        return stats;
    }

    /** Runs the work on the thread of one event loop, counted from 0, and waits for its answer. */
    public <T> T onLoop(int index, Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, workers.get(index).loop::execute)
                .join();
    }

    Collection<Worker> workers() {
        return workers;
    }

    /** Starts to listen, with TLS if it is on. Returns the address, whose port the system picks if it is 0. */
    public InetSocketAddress listen(InetSocketAddress address, Protocols protocols) throws IOException {
        return listen(address, protocols, settings.access().tls());
    }

    public InetSocketAddress listen(InetSocketAddress address, Protocols protocols, @Nullable ServerTls tls)
            throws IOException {
        ServerBootstrap bootstrap = acceptor(() -> settings.transport().newListener(address), protocols, tls);
        return register(
                "tcp",
                Transport.bound(
                        bootstrap.option(ChannelOption.SO_REUSEADDR, true).bind(address)),
                address,
                protocols);
    }

    public void listen(Path socket, Protocols protocols) throws IOException {
        Transport transport = settings.transport();
        Channel channel = Transport.bound(
                acceptor(transport::newUnixListener, protocols, null).bind(transport.unixAddress(socket)));
        listeners.add(new Listener("unix", socket.toString(), 0, protocols, channel));
    }

    public InetSocketAddress listenUdp(InetSocketAddress address, Protocols protocols) throws IOException {
        Worker worker = workers().iterator().next();
        var bootstrap = new Bootstrap()
                .group(worker.executor())
                .channelFactory(
                        (ChannelFactory<Channel>) () -> settings.transport().newDatagramSocket(address))
                .option(ChannelOption.RECVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(Datagrams.MAX_DATAGRAM_BYTES))
                .option(ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(4 << 20, 8 << 20))
                .handler(new Datagrams(worker, protocols));
        return register("udp", Transport.bound(bootstrap.bind(address)), address, protocols);
    }

    private InetSocketAddress register(String kind, Channel channel, InetSocketAddress asked, Protocols protocols) {
        int port = ((InetSocketAddress) channel.localAddress()).getPort();
        listeners.add(new Listener(kind, NetUtil.toAddressString(asked.getAddress()), port, protocols, channel));
        return new InetSocketAddress(asked.getAddress(), port);
    }

    private ServerBootstrap acceptor(
            ChannelFactory<ServerChannel> sockets, Protocols protocols, @Nullable ServerTls tls) {
        EventLoopGroup loops = requireNonNull(group);
        return new ServerBootstrap()
                .group(loops)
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
                            Worker worker = workerOf(loops.next());
                            worker.loop.execute(() -> worker.adopt(accepted, protocols));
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

    private Worker workerOf(EventLoop loop) {
        return workers.stream()
                .filter(worker -> worker.executor().equals(loop))
                .findFirst()
                .orElseThrow();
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
                    .map(worker -> CompletableFuture.supplyAsync(() -> isDone.test(worker), worker.loop::execute))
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
            worker.loop.execute(worker.backend::close);
        }
        if (settings.transport() == Transport.IO_URING) {
            // A ring's loop cannot be shut down. Only a process that is about to exit closes such a front.
            awaitAll(Worker::closeConnections);
        } else if (group != null) {
            group.shutdownGracefully(0, STOP_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
        }
    }
}
