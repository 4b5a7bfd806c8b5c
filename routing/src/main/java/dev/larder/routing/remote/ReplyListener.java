package dev.larder.routing.remote;

import dev.larder.net.socket.StreamSocket;

/** Listens to a connection to a node, for which every kind of end is the same failure. */
public abstract class ReplyListener implements StreamSocket.Listener {
    /** The connection is of no more use. This may be called more than once, and must close the socket. */
    protected abstract void broke(String reason);

    @Override
    public void becameWritable() {}

    @Override
    public final void inputEnded() {
        closed();
    }

    @Override
    public final void failed(Throwable cause) {
        broke(StreamSocket.describe(cause));
    }

    @Override
    public final void closed() {
        broke("it closed the connection");
    }
}
