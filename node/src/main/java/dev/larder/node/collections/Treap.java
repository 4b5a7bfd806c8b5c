package dev.larder.node.collections;

import dev.larder.store.PagedValue;
import java.util.Objects;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;

/**
 * A search tree of blocks that knows each one's place in its order. A block's links are 4 bytes each for its left child, its right child
 * and the size of its subtree. Its priority comes from its address and a secret seed, which keeps the tree shallow whatever is put in it.
 *
 * @param rootAt where the root's address is kept
 * @param linksAt where in a block this tree's links are
 */
record Treap(PagedValue bytes, int rootAt, int linksAt, int seed) {
    static final int LINKS_BYTES = 12;

    /** No honest tree comes near this, and a damaged one may have a cycle. */
    private static final int MAX_DEPTH = 200;

    private int leftAt(int block) {
        return block + linksAt;
    }

    private int rightAt(int block) {
        return block + linksAt + 4;
    }

    private int size(int block) {
        return block == 0 ? 0 : bytes.getInt(block + linksAt + 8);
    }

    private void size(int block, int size) {
        bytes.putInt(block + linksAt + 8, size);
    }

    private int priority(int block) {
        long mixed = (block ^ seed) * 0x9E3779B97F4A7C15L;
        return (int) (((mixed ^ (mixed >>> 32)) * 0xD6E8FEB86659FD93L) >>> 32);
    }

    private static int deeper(int depth) {
        if (depth == MAX_DEPTH) {
            throw new IllegalStateException("a collection is damaged");
        }
        return depth + 1;
    }

    int size() {
        return size(bytes.getInt(rootAt));
    }

    /** {@code order} compares what is wanted with a block. Returns 0 if there is none. */
    int find(IntUnaryOperator order) {
        int block = bytes.getInt(rootAt);
        for (int depth = 0, side; block != 0 && (side = order.applyAsInt(block)) != 0; depth = deeper(depth)) {
            block = bytes.getInt(side < 0 ? leftAt(block) : rightAt(block));
        }
        return block;
    }

    int countWhile(IntPredicate test) {
        int count = 0;
        for (int block = bytes.getInt(rootAt), depth = 0; block != 0; depth = deeper(depth)) {
            boolean passes = test.test(block);
            count += passes ? size(bytes.getInt(leftAt(block))) + 1 : 0;
            block = bytes.getInt(passes ? rightAt(block) : leftAt(block));
        }
        return count;
    }

    void visit(int from, int to, IntConsumer visitor) {
        visit(bytes.getInt(rootAt), from, to, visitor, 0);
    }

    private void visit(int block, int from, int to, IntConsumer visitor, int depth) {
        if (block != 0 && from < to) {
            int left = bytes.getInt(leftAt(block));
            int place = Objects.checkIndex(size(left), size(block));
            visit(left, from, Math.min(to, place), visitor, deeper(depth));
            if (from <= place && place < to) {
                visitor.accept(block);
            }
            visit(bytes.getInt(rightAt(block)), Math.max(0, from - place - 1), to - place - 1, visitor, deeper(depth));
        }
    }

    /** {@code order} compares the new block with another, and finds none equal. */
    void insert(int fresh, IntUnaryOperator order) {
        int link = rootAt;
        int block = bytes.getInt(link);
        for (int depth = 0; block != 0 && priority(block) >= priority(fresh); depth = deeper(depth)) {
            size(block, size(block) + 1);
            link = order.applyAsInt(block) < 0 ? leftAt(block) : rightAt(block);
            block = bytes.getInt(link);
        }
        size(fresh, size(block) + 1);
        split(block, order, leftAt(fresh), rightAt(fresh), 0);
        bytes.putInt(link, fresh);
    }

    /** Hangs the subtree's earlier blocks on one link, and its later ones on the other. */
    private void split(int block, IntUnaryOperator order, int earlierLink, int laterLink, int depth) {
        if (block == 0) {
            bytes.putInt(earlierLink, 0);
            bytes.putInt(laterLink, 0);
            return;
        }
        if (order.applyAsInt(block) < 0) {
            bytes.putInt(laterLink, block);
            split(bytes.getInt(leftAt(block)), order, earlierLink, leftAt(block), deeper(depth));
        } else {
            bytes.putInt(earlierLink, block);
            split(bytes.getInt(rightAt(block)), order, rightAt(block), laterLink, deeper(depth));
        }
        size(block, 1 + size(bytes.getInt(leftAt(block))) + size(bytes.getInt(rightAt(block))));
    }

    /** {@code order} compares that block, which is in the tree, with another. */
    void remove(int gone, IntUnaryOperator order) {
        int link = rootAt;
        int depth = 0;
        for (int block; (block = bytes.getInt(link)) != gone; depth = deeper(depth)) {
            size(block, size(block) - 1);
            link = order.applyAsInt(block) < 0 ? leftAt(block) : rightAt(block);
        }
        int left = bytes.getInt(leftAt(gone));
        int right = bytes.getInt(rightAt(gone));
        for (; left != 0 && right != 0; depth = deeper(depth)) {
            boolean takesLeft = priority(left) >= priority(right);
            int top = takesLeft ? left : right;
            size(top, size(left) + size(right));
            bytes.putInt(link, top);
            link = takesLeft ? rightAt(top) : leftAt(top);
            left = takesLeft ? bytes.getInt(link) : left;
            right = takesLeft ? right : bytes.getInt(link);
        }
        bytes.putInt(link, left | right);
    }
}
