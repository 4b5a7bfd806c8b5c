package dev.larder.protocol.redis;

import dev.larder.protocol.Slice;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A call's words as the value of a command: each is its length in 4 bytes, and then its bytes. */
public final class CallWords {
    private CallWords() {}

    public static byte[] join(List<byte[]> words) {
        ByteBuffer joined = ByteBuffer.allocate(
                words.stream().mapToInt(word -> Integer.BYTES + word.length).sum());
        words.forEach(word -> joined.putInt(word.length).put(word));
        return joined.array();
    }

    /** Takes words off the front of the bytes, until it has {@code most} or no whole one is left. */
    public static List<byte[]> take(Slice bytes, long most) {
        var words = new ArrayList<byte[]>();
        ByteBuffer rest = ByteBuffer.wrap(bytes.array, bytes.offset, bytes.length);
        while (words.size() < most
                && rest.remaining() >= Integer.BYTES
                && Integer.compareUnsigned(rest.getInt(rest.position()), rest.remaining() - Integer.BYTES) <= 0) {
            byte[] word = new byte[rest.getInt()];
            rest.get(word);
            words.add(word);
        }
        bytes.view(bytes.array, rest.position(), rest.remaining());
        return words;
    }

    public static List<byte[]> split(Slice bytes) {
        var view = new Slice();
        view.view(bytes.array, bytes.offset, bytes.length);
        return take(view, Long.MAX_VALUE);
    }
}
