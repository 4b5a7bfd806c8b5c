package dev.larder.placement;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Which nodes hold a copy of each part of the ring, beside its owner. Nodes are indexes, as in a {@link Ring}.
 *
 * @param wanted how many backups each key should have. A move makes a copy even if this is 0
 * @param spans ascending from 0; each reaches to the next one's start
 */
public record Backups(int wanted, List<Span> spans) {
    /** {@code since} is the epoch in which the node began to catch up, or 0 once it has every acknowledged write. */
    public record Copy(int node, long since) {
        public boolean isComplete() {
            return since == 0;
        }
    }

    public record Span(long start, List<Copy> copies) {}

    /** A stretch of one arc in which nothing differs. {@code target} is its owner once the present move is done. */
    public record Piece(long start, long end, int arc, int owner, int target, List<Copy> copies) {
        public double share() {
            return (double) (end - start) / Ring.SIZE;
        }

        public boolean hasCopyOn(int node) {
            return copies.stream().anyMatch(copy -> copy.node == node);
        }

        public boolean isCompleteOn(int node) {
            return copies.contains(new Copy(node, 0));
        }

        public List<Copy> keeping(Predicate<Copy> kept) {
            return copies.stream().filter(kept).toList();
        }
    }

    public static final int MAX_WANTED = 7;
    public static final Backups NONE = new Backups(0, List.of(new Span(0, List.of())));

    public boolean isEmpty() {
        return spans.size() == 1 && spans.get(0).copies.isEmpty();
    }

    public Backups wanting(int count) {
        return new Backups(count, spans);
    }

    public Stream<Copy> copies() {
        return spans.stream().flatMap(span -> span.copies.stream());
    }

    public List<Copy> at(long position) {
        return spans.get(spanAt(position)).copies;
    }

    /** The copies of each span that has a position from {@code start} up to but not including {@code end}. */
    public Stream<List<Copy>> between(long start, long end) {
        return spans.subList(spanAt(start), spanAt(end - 1) + 1).stream().map(Span::copies);
    }

    private int spanAt(long position) {
        int low = 0;
        for (int high = spans.size() - 1; low < high; ) {
            int middle = (low + high + 1) >>> 1;
            if (spans.get(middle).start <= position) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }

    /** The whole ring, in order. */
    public List<Piece> pieces(Ring ring, Ring target) {
        var pieces = new ArrayList<Piece>();
        int span = 0;
        for (long start = 0; start < Ring.SIZE; ) {
            int arc = ring.arcAt(start);
            int targetArc = target.arcAt(start);
            long spanEnd = span + 1 < spans.size() ? spans.get(span + 1).start : Ring.SIZE;
            long end = Math.min(spanEnd, Math.min(ring.end(arc), target.end(targetArc)));
            pieces.add(new Piece(
                    start, end, arc, ring.ownerOfArc(arc), target.ownerOfArc(targetArc), spans.get(span).copies));
            span += end == spanEnd ? 1 : 0;
            start = end;
        }
        return pieces;
    }

    /** Gives each piece of the whole ring new copies. */
    public Backups with(List<Piece> pieces, Function<Piece, List<Copy>> edit) {
        var joined = new ArrayList<Span>();
        for (Piece piece : pieces) {
            List<Copy> copies = edit.apply(piece).stream()
                    .sorted(Comparator.comparingInt(Copy::node))
                    .toList();
            if (joined.isEmpty() || !joined.get(joined.size() - 1).copies.equals(copies)) {
                joined.add(new Span(piece.start, copies));
            }
        }
        return new Backups(wanted, List.copyOf(joined));
    }

    /** The same for a list of nodes from which one that has no copy has been taken. */
    public Backups withoutNode(int index) {
        return new Backups(
                wanted,
                spans.stream()
                        .map(span -> new Span(
                                span.start,
                                span.copies.stream()
                                        .map(copy ->
                                                new Copy(copy.node > index ? copy.node - 1 : copy.node, copy.since))
                                        .toList()))
                        .toList());
    }

    /** Each span as its start in 4 bytes and its number of copies in 1, and each copy as its node in 2 and its epoch in 8. Saved maps depend on this form. */
    public byte[] toBytes() {
        ByteBuffer bytes = ByteBuffer.wrap(new byte[5 * spans.size() + 10 * (int) copies().count()]);
        for (Span span : spans) {
            bytes.putInt((int) span.start).put((byte) span.copies.size());
            span.copies.forEach(copy -> bytes.putShort((short) copy.node).putLong(copy.since));
        }
        return bytes.array();
    }

    public static Backups fromBytes(int wanted, byte[] encoded, int nodes) {
        var spans = new ArrayList<Span>();
        ByteBuffer bytes = ByteBuffer.wrap(encoded);
        boolean valid = wanted >= 0 && wanted <= MAX_WANTED;
        while (valid && bytes.remaining() >= 5) {
            long start = Integer.toUnsignedLong(bytes.getInt());
            int count = Byte.toUnsignedInt(bytes.get());
            valid = bytes.remaining() >= 10 * count
                    && (spans.isEmpty() ? start == 0 : start > spans.get(spans.size() - 1).start);
            spans.add(new Span(
                    start,
                    Stream.generate(() -> new Copy(Short.toUnsignedInt(bytes.getShort()), bytes.getLong()))
                            .limit(valid ? count : 0)
                            .toList()));
        }
        var backups = new Backups(wanted, List.copyOf(spans));
        if (!valid
                || spans.isEmpty()
                || bytes.hasRemaining()
                || backups.copies().anyMatch(copy -> copy.node >= nodes)) {
            throw new IllegalArgumentException("its backups do not fit a ring of " + nodes + " nodes");
        }
        return backups;
    }
}
