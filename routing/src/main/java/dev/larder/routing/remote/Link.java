package dev.larder.routing.remote;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import org.jspecify.annotations.Nullable;

/** The part of a link to a node that its helpers use to send their own commands. */
public abstract class Link implements Route {
    public final Loop loop;
    public final RemoteNode node;
    public final LinkSettings settings;

    protected Link(Loop loop, RemoteNode node, LinkSettings settings) {
        this.loop = loop;
        this.node = node;
        this.settings = settings;
    }

    /** Sends one step of a command that has had its turn already, ahead of any that wait. */
    public abstract void sendStep(Exchange step);

    /** Like {@link #sendStep}, for a step that is worded for this node already. */
    public abstract void sendAsItIs(Exchange step);

    /** Something that held commands back has ended. */
    public abstract void ready();

    /** Holds back all commands to the node until it has worked through what it was sent on this connection. */
    public abstract void drain(StreamSocket late);

    /** Ends a write that was sent with this deadline and not answered, once it can no longer take effect. */
    public abstract void failAfter(long deadlineMillis, Exchange exchange, String reason);

    /**
     * Takes in the reply to a new connection's {@code HELLO}. A connection to the same run of the server as the probed one
     * shares its clock, which then stays fresh through a long upload. Behind a load balancer it may be another server's.
     */
    NodeClock clockOf(Result hello, long askedAtMillis) {
        NodeClock probed = probedClock();
        NodeClock clock = probed != null && probed.incarnation == hello.cas
                ? probed
                : new NodeClock(hello.cas, hello.number, loop.nowMillis);
        clock.observe(hello.number, askedAtMillis, loop.nowMillis);
        return clock;
    }

    /** The clock of the server that the link's probes go to, or null. */
    protected abstract @Nullable NodeClock probedClock();

    /** Ends a command that the node did not answer. If it wrote, its key is deleted before the node serves again. */
    public void fail(Exchange exchange, String reason) {
        Command command = exchange.command;
        if (exchange.sink instanceof PendingSink sink && sink.isAborted()) {
            return; // Whoever aborted it has dealt with the exchange.
        }
        if (command.op != Op.GET) {
            node.invalidateLater(command);
        }
        refuse(exchange, reason);
    }

    /** Ends a command that cannot have had an effect. */
    public void refuse(Exchange exchange, String reason) {
        settings.refuse(exchange, "node " + node.address().name() + " is unavailable: " + reason);
    }
}
