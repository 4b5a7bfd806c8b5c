package dev.larder.router.map;

import dev.larder.routing.NodeAddress;
import java.util.Locale;

/**
 * A node in the map.
 *
 * @param tag tells its CAS tokens from those of other nodes, and of its own earlier runs
 * @param clean whether it is known to hold no key that it does not own. Only such a node may be given arcs
 * @param leaving whether it is to leave the map once it owns nothing
 */
public record Member(NodeAddress address, State state, Origin origin, int tag, boolean clean, boolean leaving) {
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

    public String name() {
        return address.name();
    }

    public boolean isDown() {
        return state == State.DOWN;
    }

    /** As the admin API shows it. */
    public String stateName() {
        return leaving && !isDown() ? "draining" : state.name().toLowerCase(Locale.ROOT);
    }

    /** Only a flush makes a node that was down clean again. */
    public Member withState(State next) {
        return new Member(address, next, origin, tag, clean && next != State.DOWN, leaving);
    }

    public Member withTag(int next) {
        return new Member(address, state, origin, next, clean, leaving);
    }

    public Member cleaned() {
        return new Member(address, state, origin, tag, true, leaving);
    }

    public Member toLeave() {
        return new Member(address, state, origin, tag, clean, true);
    }

    public Member toStay() {
        return new Member(address, state, origin, tag, clean, false);
    }

    public Member soiled() {
        return new Member(address, state, origin, tag, false, leaving);
    }

    /** Whether routers send it commands. A node that is to join may be another cluster's until it has been flushed. */
    public boolean isInUse() {
        return state == State.ACTIVE || (state == State.JOINING && clean);
    }
}
