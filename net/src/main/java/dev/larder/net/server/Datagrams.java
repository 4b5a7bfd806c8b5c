package dev.larder.net.server;

import dev.larder.net.stats.Counter;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.Output;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import org.slf4j.LoggerFactory;

/**
 * memcached's UDP framing. Each datagram starts with a request id, its sequence number, the number of datagrams and two
 * zero bytes. A request is one datagram; its reply is gathered whole, because every datagram states the total.
 */
final class Datagrams extends SimpleChannelInboundHandler<DatagramPacket> {
    static final int MAX_DATAGRAM_BYTES = 64 << 10;

    private static final int HEADER_BYTES = 8;
    private static final int PAYLOAD_BYTES = 1400 - HEADER_BYTES;
    private static final int MAX_REPLY_BYTES = 2 << 20;
    /** Beyond this many open requests, or a spent budget, requests are dropped as a full socket would drop them. */
    private static final int MAX_OPEN_REQUESTS = 256;

    private final Worker worker;
    private final Protocols protocols;
    private int openRequests;

    Datagrams(Worker worker, Protocols protocols) {
        this.worker = worker;
        this.protocols = protocols;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
        ByteBuf bytes = packet.content();
        worker.counters.add(Counter.BYTES_READ, bytes.readableBytes());
        if (bytes.readableBytes() <= HEADER_BYTES
                || openRequests >= MAX_OPEN_REQUESTS
                || !context.channel().isWritable()
                || worker.front.budget.isSpent()) {
            return;
        }
        var request = new Request(context.channel(), packet.sender(), bytes.readUnsignedShort());
        if (bytes.skipBytes(2).readUnsignedShort() != 1) {
            request.sendError("multi-packet request not supported");
            return;
        }
        worker.loop.readClock();
        request.start(Input.of(ByteBufUtil.getBytes(bytes.skipBytes(2))));
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        LoggerFactory.getLogger(Datagrams.class).debug("a datagram failed", cause);
    }

    private final class Request implements Pipeline.Outlet {
        private final Channel channel;
        private final InetSocketAddress sender;
        private final int id;
        private final Output reply = new Output(256);
        private Runnable serve = () -> {};
        private boolean aborted;

        Request(Channel channel, InetSocketAddress sender, int id) {
            this.channel = channel;
            this.sender = sender;
            this.id = id;
        }

        void start(Input input) {
            Dialect dialect = protocols.detect(input, worker.front);
            if (dialect != null) {
                var pipeline = new Pipeline(worker, dialect, this);
                openRequests++;
                serve = () -> serve(pipeline, input);
                serve.run();
            }
        }

        private void serve(Pipeline pipeline, Input input) {
            Pipeline.Stop stop = Pipeline.Stop.QUIT;
            try {
                if (!aborted) {
                    stop = pipeline.run(input);
                }
            } finally {
                goOn(stop, pipeline);
            }
        }

        private void goOn(Pipeline.Stop stop, Pipeline pipeline) {
            if (stop == Pipeline.Stop.TURN_USED) {
                wake();
            } else if (!accepts()
                    || stop == Pipeline.Stop.QUIT
                    || (stop == Pipeline.Stop.NEEDS_INPUT && pipeline.dependsOnInput())) {
                pipeline.close();
                serve = () -> {};
                openRequests--;
                worker.front.budget.add(-reply.length);
                if (aborted) {
                    sendError("the request failed");
                } else if (accepts()) {
                    send();
                } else {
                    sendError("reply is too large for UDP");
                }
            }
        }

        @Override
        public boolean accepts() {
            return reply.length <= MAX_REPLY_BYTES;
        }

        @Override
        public void write(Output out) {
            worker.front.budget.add(out.length);
            reply.put(out.data, 0, out.length);
            out.clear();
        }

        @Override
        public void wake() {
            worker.loop.afterTurn(() -> serve.run());
        }

        @Override
        public void abort(Throwable cause) {
            LoggerFactory.getLogger(Datagrams.class).warn("a request from {} failed", this, cause);
            aborted = true;
            wake();
        }

        @Override
        public String toString() {
            return sender.getHostString();
        }

        void sendError(String message) {
            reply.clear();
            reply.put("SERVER_ERROR ").put(message).endLine();
            send();
        }

        private void send() {
            int total = (reply.length + PAYLOAD_BYTES - 1) / PAYLOAD_BYTES;
            for (int sequence = 0; sequence < total; sequence++) {
                int offset = sequence * PAYLOAD_BYTES;
                int length = Math.min(PAYLOAD_BYTES, reply.length - offset);
                ByteBuf bytes = channel.alloc().directBuffer(HEADER_BYTES + length);
                bytes.writeShort(id).writeShort(sequence).writeShort(total).writeShort(0);
                worker.counters.add(Counter.BYTES_WRITTEN, HEADER_BYTES + (long) length);
                channel.write(new DatagramPacket(bytes.writeBytes(reply.data, offset, length), sender));
            }
            channel.flush();
        }
    }
}
