package dev.larder.protocol.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.MalformedReplyException;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.binary.BinaryDialect;
import dev.larder.protocol.link.LinkCodec;
import dev.larder.protocol.link.LinkDialect;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.link.Transactions;
import dev.larder.protocol.redis.Call;
import dev.larder.protocol.redis.CallError;
import dev.larder.protocol.redis.CallWords;
import dev.larder.protocol.resp.CommandCounts;
import dev.larder.protocol.resp.RespDialect;
import dev.larder.protocol.resp.RespVerb;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.protocol.text.TextDialect;
import java.util.List;
import java.util.SplittableRandom;

/**
 * The parsers under test. Each gives a record of what it made of some bytes, fed to it in pieces of a given size, and
 * has samples from which the fuzzer starts.
 */
enum Parser {
    TEXT(
            "set k 1 2 3 noreply\r\nabc\r\ngets a b  c\r\ngat 5 a\r\ncas k 0 0 1 9\r\nx\r\nincr k 1\r\ndelete k 0\r\n",
            "ms aw== 2 b T5 F1 C3 I MA N2 q\r\nhi\r\nmg k v t N3 R1 Oab k\r\nma k D2 J1 MD v\r\nmd k x E4\r\nme k\r\n",
            "stats cachedump 1 5\r\nlru_crawler metadump all\r\nflush_all 1\r\nset big 0 0 2000\r\n"),
    BINARY(
            "\200\1\0\1\10\0\0\0\0\0\0\13\0\0\0\7" + "\0".repeat(16) + "khi\200\15\0\1\0\0\0\0\0\0\0\1"
                    + "\0".repeat(12) + "k",
            "\200\5\0\1\24\0\0\0\0\0\0\25" + "\0".repeat(32) + "k\200\41\0\5\0\0\0\0\0\0\0\11" + "\0".repeat(12)
                    + "PLAIN\0u\0p"),
    RESP(
            "*5\r\n$3\r\nSET\r\n$1\r\nk\r\n$1\r\nv\r\n$2\r\nPX\r\n$2\r\n10\r\n*3\r\n$4\r\nMGET\r\n$1\r\na\r\n$1\r\nb\r\n",
            "hello 3 auth u \"p\\x41\" setname 'n'\r\nscan 0 match a[b-c]* count 5\r\nexpire k 5 gt\r\nincrbyfloat k 1.5\r\n",
            "client setname a\r\ncommand info get\r\nconfig get max*\r\ninfo\r\ngetrange k -1 2\r\ngetex k exat 9\r\nmset a 1 b 2\r\n",
            "select 1\r\nwatch a\r\nmulti\r\nhset h f 1\r\nhincrbyfloat h f .5\r\nmget a b\r\neval x 1 k\r\nkeys *\r\nexec\r\nscript exists a\r\n",
            "zadd z ch 1 a 2 b\r\nzrange z (1 +inf byscore limit 0 1\r\nzunionstore d 1 z weights 2\r\nzremrangebylex z [a +\r\nzpopmax z 2\r\n",
            "sadd s a b\r\nsscan s 0 match a count 1\r\nsrandmember s -2\r\nsmove s t a\r\nsetrange k 2 x\r\nrename a b\r\nmemory usage a\r\n"),
    LINK("LARDER 1\r\n\0\0\0\24\2S\0\0\0\0\0\1\1\0\0\0\0\0\0\0\7khi\0\0\0\12\1S\0\0\0\1\0\1\0k"),
    STOCK_REPLIES("VALUE k 1 2 3\r\nhi\r\nEND\r\nHD c5\r\nVA 1 c2 t-1\r\n7\r\nSTAT a b\r\nEND\r\nME k exp=-1 la=2\r\n"),
    LINK_REPLIES("\0\0\0\13\0\1\20\0\0\0\0\0\0\0\2hi\0\0\0\5\24\0\0no\0\0\0\3\0\0\0\0\0\0\15\0\0\0\0\0\0\1a\0\0\0\1b");

    private static final WireLimits LIMITS = new WireLimits(1024);
    private static final List<Op> ASKED = List.of(Op.GET, Op.STORE, Op.ARITHMETIC, Op.STATS, Op.GET, Op.SCAN);

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    final List<String> samples;

    Parser(String... samples) {
        this.samples = List.of(samples);
    }

    String read(byte[] bytes, int pieceBytes) {
        return switch (this) {
            case TEXT -> requests(new TextDialect(LIMITS), bytes, pieceBytes);
            case BINARY -> requests(new BinaryDialect(LIMITS, true), bytes, pieceBytes);
            case RESP ->
                requests(new RespDialect(LIMITS, 1, () -> 1_800_000_000_000L, new CommandCounts()), bytes, pieceBytes);
            case LINK ->
                new String(bytes, ISO_8859_1).startsWith(LinkFormat.GREETING)
                        ? requests(new LinkDialect(LIMITS), bytes, pieceBytes)
                        : "";
            case STOCK_REPLIES -> replies(new MemcachedCodec(() -> 0, () -> 0), bytes, pieceBytes);
            case LINK_REPLIES -> replies(new LinkCodec(), bytes, pieceBytes);
        };
    }

    /** Each command is recorded as a link frame, which holds all its fields, and then answered. */
    private static String requests(Dialect dialect, byte[] bytes, int pieceBytes) {
        var record = new Output(256);
        var keyspace = new HeapKeyspace();
        var in = new Input();
        for (int fed = 0; fed < bytes.length; ) {
            fed = feed(
                    in,
                    bytes,
                    fed,
                    fed == 0 && dialect instanceof LinkDialect ? LinkFormat.GREETING.length() : pieceBytes);
            for (var command = new Command(); dialect.decode(in, command); command = new Command()) {
                new LinkCodec().encode(command, record);
                var result = new Result();
                result.fail(command.has(Options.OVERSIZED) ? Status.TOO_LARGE : command.refusal, command.text);
                dialect.encode(command, result, record);
                run(command, keyspace, record);
                if (command.op == Op.QUIT) {
                    return new String(record.toArray(), ISO_8859_1);
                }
            }
        }
        return new String(record.toArray(), ISO_8859_1);
    }

    /** Runs what a node would: a call, or the calls of a transaction. */
    private static void run(Command command, HeapKeyspace keyspace, Output record) {
        List<Command> parts = command.op == Op.TRANSACTION ? Transactions.unpack(command, LIMITS) : List.of(command);
        for (Command part : parts == null ? List.<Command>of() : parts) {
            RespVerb verb = RespVerb.ofCall(part);
            var call = new Call(
                    CallWords.split(part.value), 0, part.flags, new Output(64), keyspace, new SplittableRandom(1));
            try {
                record.put(verb != null && verb.run(call) ? call.out.toArray() : new byte[0]);
            } catch (CallError error) {
                record.put(error.line());
            }
        }
    }

    private static String replies(NodeCodec codec, byte[] bytes, int pieceBytes) {
        var record = new StringBuilder();
        var in = new Input();
        int answered = 0;
        try {
            for (int fed = 0; fed < bytes.length; ) {
                fed = feed(in, bytes, fed, pieceBytes);
                for (var result = new Result(); codec.decode(in, asked(answered), result); result = new Result()) {
                    record.append(List.of(
                            result.status, result.marks, result.cas, result.value, result.stats, result.listed.size()));
                    answered++;
                }
            }
        } catch (MalformedReplyException e) {
            record.append("malformed");
        }
        return record.toString();
    }

    private static Command asked(int index) {
        var command = new Command();
        command.op = ASKED.get(index % ASKED.size());
        command.options = index == 0 ? Options.WANT_VALUE : 0;
        command.key(new byte[] {'k'}, 0, 1);
        return command;
    }

    /** Moves what is unread to a new array of the exact size, so that reading past the limit throws. */
    private static int feed(Input in, byte[] bytes, int fed, int pieceBytes) {
        int count = Math.min(pieceBytes, bytes.length - fed);
        var joined = new Output(1).put(in.data, in.position, in.remaining()).put(bytes, fed, count);
        in.data = joined.toArray();
        in.position = 0;
        in.limit = in.data.length;
        return fed + count;
    }
}
