package dev.larder.router.control.fencing;

import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;

/**
 * The item on a node that names the cluster which is using it, and that cluster's epoch. Version 1 is the text {@code 1 CLUSTER SESSION pristine|changed}, which may go on with
 * {@code EPOCH RING}. A reader passes over further words.
 *
 * @param session that of a router without etcd, or else {@link #SHARED}, or {@link #RELEASED} once it has stopped
 * @param ring a hash of the nodes' names, which decide the first ring; 0 if the claim does not say
 */
public record Claim(String cluster, String session, boolean pristine, long epoch, long ring) {
    public static final String SHARED = "shared";
    static final String RELEASED = "released";

    /** Stands for a claim that cannot be read. */
    static final Claim UNKNOWN = new Claim("", "", false, 0, 0);

    public static Claim of(ClusterMap map, String session) {
        return new Claim(
                map.cluster(),
                session,
                map.pristine(),
                map.epoch(),
                Integer.toUnsignedLong(map.members().stream()
                        .filter(member -> member.state() != Member.State.JOINING)
                        .map(Member::name)
                        .sorted()
                        .toList()
                        .hashCode()));
    }

    static Claim parse(String text) {
        String[] words = text.split(" ", -1);
        return words.length < 4
                ? UNKNOWN
                : new Claim(words[1], words[2], words[3].equals("pristine"), number(words, 4), number(words, 5));
    }

    private static long number(String[] words, int index) {
        return index < words.length && words[index].matches("\\d{1,18}") ? Long.parseLong(words[index]) : 0;
    }

    String text() {
        return "1 " + cluster + " " + session + (pristine ? " pristine " : " changed ") + epoch + " " + ring;
    }

    Claim released() {
        return new Claim(cluster, RELEASED, pristine, epoch, ring);
    }

    /** Whether the keys that were stored under this claim are where the other's map looks for them. */
    boolean placesKeysLike(Claim other) {
        return cluster.equals(other.cluster) || (pristine && other.pristine && (ring == 0 || ring == other.ring));
    }

    /** How long a holder that has stopped changing this claim may still be serving. */
    long silenceMillis() {
        return session.equals(RELEASED) ? 0 : session.equals(SHARED) ? MapStore.PERMIT_MILLIS + 600 : 2000;
    }
}
