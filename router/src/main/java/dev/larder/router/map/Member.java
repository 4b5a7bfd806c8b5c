package dev.larder.router.map;

import dev.larder.routing.NodeAddress;
import java.util.Locale;

/**
 * A node in the map.
 *
 * @param tag tells its CAS tokens from those of other nodes, and of its own earlier runs
 * @param clean whether it is known to hold no key that it does not own. Only such a node may be given arcs
 * @param leaving whether it is to leave the map once it owns nothing
 * @param run while there are copies, the run of its process that has them; else 0
 * @param restarting whether it has said that it is stopping and will be back with its items
 */
public record Member(
        NodeAddress address,
        State state,
        Origin origin,
        int tag,
        boolean clean,
        boolean leaving,
        long run,
        boolean restarting) {
    public enum State {
        JOINING,
        ACTIVE,
        DOWN
    }

    /** Autoscaling and DNS each take away only the nodes that they brought. */
    public enum Origin {
        OPERATOR,
        SCALING,
        DNS
    }

    public Member(NodeAddress address, State state, Origin origin, int tag, boolean clean, boolean leaving) {
        this(address, state, origin, tag, clean, leaving, 0, false);
    }

    public String name() {
        return address.name();
    }

    public boolean isDown() {
        return state == State.DOWN;
    }

    /** As the admin API shows it. */
    public String stateName() {
        return restarting
                ? "restarting"
                : leaving && !isDown() ? "draining" : state.name().toLowerCase(Locale.ROOT);
    }

    /** Only a flush makes a node that was down clean again. */
    public Member withState(State next) {
        return new Member(
                address,
                next,
                origin,
                tag,
                clean && next != State.DOWN,
                leaving,
                next == State.DOWN ? 0 : run,
                restarting && next != State.DOWN);
    }

    public Member withTag(int next) {
        return new Member(address, state, origin, next, clean, leaving, run, restarting);
    }

    public Member withRun(long next) {
        return new Member(address, state, origin, tag, clean, leaving, next, restarting);
    }

    public Member withRestarting(boolean is) {
        return new Member(address, state, origin, tag, clean, leaving, run, is);
    }

    public Member cleaned() {
        return new Member(address, state, origin, tag, true, leaving, run, restarting);
    }

    public Member toLeave() {
        return new Member(address, state, origin, tag, clean, true, run, restarting);
    }

    public Member toStay() {
        return new Member(address, state, origin, tag, clean, false, run, restarting);
    }

    public Member soiled() {
        return new Member(address, state, origin, tag, false, leaving, run, restarting);
    }

    /** Whether routers send it commands. A node that is to join may be another cluster's until it has been flushed. */
    public boolean isInUse() {
        return state == State.ACTIVE || (state == State.JOINING && clean);
    }
}
