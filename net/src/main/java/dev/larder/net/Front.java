package dev.larder.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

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
import io.netty.channel.ServerChannel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.util.concurrent.EventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** The side of a node or router that faces clients: its event loops, its listeners and their connections. */
public final class Front implements AutoCloseable {
    /** Makes one event loop's backend. */
    public interface BackendFactory {
        Backend create(Front front, Loop loop, Counters counters);
    }

    private static final int BACKLOG = 1024;
    private static final WriteBufferWaterMark UNSENT_BYTES = new WriteBufferWaterMark(128 << 10, 256 << 10);

    final BufferBudget budget;
    final AtomicInteger connectionCount = new AtomicInteger();
    final List<Channel> listeners = new CopyOnWriteArrayList<>();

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

    Collection<Worker> workers() {
        return workers.values();
    }

    /** Starts to listen, and returns the address, whose port the system chooses if it is given as 0. */
    public InetSocketAddress listen(InetSocketAddress address, Protocols protocols) throws IOException {
        var bootstrap = new ServerBootstrap()
                .group(group)
                .channelFactory((ChannelFactory<ServerChannel>)
                        () -> settings.transport().newListener(address))
                .option(ChannelOption.SO_BACKLOG, BACKLOG)
                .option(ChannelOption.SO_REUSEADDR, true)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel, protocols);
                    }
                });
        Channel listener = bound(bootstrap.bind(address));
        listeners.add(listener);
        return new InetSocketAddress(address.getAddress(), ((InetSocketAddress) listener.localAddress()).getPort());
    }

    static Channel bound(ChannelFuture binding) throws IOException {
        if (!binding.awaitUninterruptibly().isSuccess()) {
            String reason = String.valueOf(binding.cause().getMessage());
            throw new IOException(reason.substring(reason.lastIndexOf(':') + 1).strip(), binding.cause());
        }
        return binding.channel();
    }

    private void accept(Channel channel, Protocols protocols) {
        Worker worker = requireNonNull(workers.get(channel.eventLoop()));
        if (connectionCount.incrementAndGet() > settings.maxConnections()) {
            connectionCount.decrementAndGet();
            worker.counters.count(Counter.REJECTED_CONNECTIONS);
            channel.writeAndFlush(Unpooled.copiedBuffer("ERROR Too many open connections\r\n", ISO_8859_1))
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
        channel.pipeline().addLast(connection);
    }

    /** Stops listening, closes every connection, and waits until no event loop runs. */
    @Override
    public void close() {
        listeners.forEach(listener -> listener.close().awaitUninterruptibly());
        for (Worker worker : workers()) {
            worker.loop.executor.execute(worker.backend::close);
        }
        group.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
