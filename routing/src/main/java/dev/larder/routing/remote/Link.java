package dev.larder.routing.remote;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;

/** One event loop's way to one node, as the helpers that work through it see it. */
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

    /** Ends a command that the node did not answer. If it wrote, its key is deleted before the node serves again. */
    public void fail(Exchange exchange, String reason) {
        Command command = exchange.command;
        if (exchange.sink instanceof PendingSink sink && sink.isAborted()) {
            return; // Whoever aborted it has dealt with the exchange.
        }
        if (command.op == Op.FLUSH || (command.op.hasKey() && command.op != Op.GET)) {
            node.invalidateLater(command);
        }
        refuse(exchange, reason);
    }

    /** Ends a command that cannot have had an effect. */
    public void refuse(Exchange exchange, String reason) {
        settings.refuse(exchange, "node " + node.address().name() + " is unavailable: " + reason);
    }
}
