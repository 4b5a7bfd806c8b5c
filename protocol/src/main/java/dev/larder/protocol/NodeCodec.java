package dev.larder.protocol;

import org.jspecify.annotations.Nullable;

/** A wire format as a node's client speaks it. One instance serves one connection, and replies come in order. */
public interface NodeCodec {
    /** Returns why the node cannot take the command, or null if it can. */
    @Nullable
    String objection(Command command);

    /** Whether the node takes the command as one request. If not, the caller makes it up of several. */
    boolean canEncode(Command command);

    void encode(Command command, Output out);

    /**
     * From now on the connection carries one command at a time. A reply's value may then be left in the input, which
     * shows as a result whose value is shorter than its size.
     */
    default void dedicate() {}

    /** What was encoded so far has been sent, and the output may no longer be amended. */
    void sent();

    /**
     * Reads the reply to the oldest command that has none. Returns false if it is not all there yet. The result's value
     * is a view of the input.
     *
     * @throws MalformedReplyException if the connection is of no more use
     */
    boolean decode(Input in, Command command, Result result);
}
