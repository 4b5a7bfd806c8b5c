package dev.larder.protocol.resp;

import static dev.larder.protocol.redis.RespWriter.array;
import static dev.larder.protocol.redis.RespWriter.bulk;
import static dev.larder.protocol.redis.RespWriter.bulkHeader;
import static dev.larder.protocol.redis.RespWriter.error;
import static dev.larder.protocol.redis.RespWriter.integer;
import static dev.larder.protocol.redis.RespWriter.simple;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.SlowRequest;
import dev.larder.protocol.redis.Databases;
import dev.larder.protocol.redis.Glob;
import dev.larder.protocol.redis.RespWriter;
import dev.larder.protocol.redis.ValueType;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Answers the commands about the server and the connection. The connection's state changes here, in reply order. */
final class ServerReplies {
    private final RespWriter writer;
    private final Session session;

    ServerReplies(Session session) {
        this.session = session;
        writer = session.writer;
    }

    void write(RespVerb verb, Command command, Result result, Output out) {
        List<String> arguments = command.arguments;
        switch (verb) {
            case PING, ECHO -> {
                if (command.opaque == 0) {
                    simple("PONG", out);
                } else {
                    bulkHeader(command.value.length, out).put(command.value).endLine();
                }
            }
            case SCAN -> scan(arguments.get(0), arguments.get(1), result, out);
            case DBSIZE -> integer(new RedisFigures(result.stats).keysOf(session.database), out);
            case INFO -> writer.verbatim(new RedisFigures(result.stats).info(arguments, session.counts.lines()), out);
            case CONFIG -> config(arguments.subList(1, arguments.size()), result, out);
            case KEYS -> {
                array(result.listed.size(), out);
                result.listed.forEach(item -> bulk(Databases.name(item.key()), out));
            }
            case SELECT -> {
                session.database = (int) command.number;
                simple("OK", out);
            }
            case MULTI -> {
                session.transaction.begin(session.database);
                simple("OK", out);
            }

            case SCRIPT -> script(command, result, out);
            case SLOWLOG -> slowLog(command, SlowRequest.listFrom(result.stats), out);
            case TIME -> {
                array(2, out);
                bulk(Long.toString(command.number / 1000), out);
                bulk(Long.toString(command.number % 1000 * 1000), out);
            }
            case ROLE -> {
                array(3, out);
                bulk("master", out);
                integer(0, out);
                array(0, out);
            }
            case HELLO -> hello(command, out);
            case CLIENT -> client(arguments, out);
            default -> commands(arguments, out);
        }
    }

    private static void script(Command command, Result result, Output out) {
        if (command.mode == Mode.READ) {
            array(command.arguments.size(), out);
            command.arguments.forEach(sha -> integer(result.stats.containsKey(sha) ? 1 : 0, out));
        } else if (command.mode == Mode.TAKE) {
            simple("OK", out);
        } else {
            bulk(command.arguments.get(0), out);
        }
    }

    /** The node and the cause stand where Redis has the client's name. */
    private static void slowLog(Command command, List<SlowRequest> requests, Output out) {
        if (command.text.equals(SlowRequest.RESET)) {
            simple("OK", out);
            return;
        }
        if (command.arguments.get(0).equalsIgnoreCase("len")) {
            integer(requests.size(), out);
            return;
        }
        int count = command.initial < 0 ? requests.size() : (int) Math.min(command.initial, requests.size());
        array(count, out);
        for (SlowRequest request : requests.subList(0, count)) {
            List<String> words =
                    request.key().isEmpty() ? List.of(request.command()) : List.of(request.command(), request.key());
            array(6, out);
            integer(request.id(), out);
            integer(request.unixMillis() / 1000, out);
            integer(request.micros(), out);
            array(words.size(), out);
            words.forEach(word -> bulk(word, out));
            bulk(request.client() + ":0", out); // Libraries expect a port.
            bulk((request.node().isEmpty() ? "" : request.node() + ": ") + request.cause(), out);
        }
    }

    private void scan(String pattern, String type, Result result, Output out) {
        List<String> keys = result.listed.stream()
                .filter(item -> Databases.of(item.key()) == session.database
                        && (type.isEmpty()
                                || type.equalsIgnoreCase(ValueType.of(item.collection(), (int) item.flags()).word)))
                .map(item -> Databases.name(item.key()))
                .filter(key -> Glob.matches(pattern, key))
                .toList();
        array(2, out);
        bulk(Long.toUnsignedString(result.number), out);
        array(keys.size(), out);
        keys.forEach(key -> bulk(key, out));
    }

    private void config(List<String> patterns, Result result, Output out) {
        if (patterns.isEmpty()) {
            session.counts.reset();
            simple("OK", out);
            return;
        }
        Map<String, String> config = new RedisFigures(result.stats).config(patterns);
        writer.map(config.size(), out);
        config.forEach((name, value) -> {
            bulk(name, out);
            bulk(value, out);
        });
    }

    private void hello(Command command, Output out) {
        if (!command.arguments.isEmpty() && !rename(command.arguments.get(0), out)) {
            return;
        }
        writer.version = command.number == 0 ? writer.version : (int) command.number;
        writer.map(7, out);
        List.of("server", "redis", "version", RedisFigures.VERSION, "proto").forEach(word -> bulk(word, out));
        integer(writer.version, out);
        bulk("id", out);
        integer(session.clientId, out);
        List.of("mode", "standalone", "role", "master", "modules").forEach(word -> bulk(word, out));
        array(0, out);
    }

    private boolean rename(String name, Output out) {
        if (name.chars().anyMatch(character -> character < '!' || character > '~')) {
            error("ERR Client names cannot contain spaces, newlines or special characters.", out);
            return false;
        }
        session.clientName = name;
        return true;
    }

    private void client(List<String> arguments, Output out) {
        String subcommand = arguments.get(0).toLowerCase(Locale.ROOT);
        int wanted = switch (subcommand) {
            case "id", "getname", "info", "list" -> 1;
            case "setname", "no-evict", "no-touch" -> 2;
            case "setinfo" -> 3;
            default -> 0;
        };
        if (wanted == 0) {
            error("ERR unknown subcommand '" + arguments.get(0) + "' of CLIENT", out);
        } else if (wanted != arguments.size()) {
            error("ERR " + Request.wrongArity("client|" + subcommand), out);
        } else if (subcommand.equals("id")) {
            integer(session.clientId, out);
        } else if (subcommand.equals("getname") && session.clientName.isEmpty()) {
            writer.nothing(out);
        } else if (subcommand.equals("getname")) {
            bulk(session.clientName, out);
        } else if (wanted == 1) {
            writer.verbatim(
                    "id=" + session.clientId + " name=" + session.clientName + " db=" + session.database + " resp="
                            + writer.version + "\n",
                    out);
        } else if (!subcommand.equals("setname") || rename(arguments.get(1), out)) {
            simple("OK", out);
        }
    }

    private void commands(List<String> arguments, Output out) {
        String subcommand = arguments.isEmpty() ? "info" : arguments.get(0).toLowerCase(Locale.ROOT);
        List<String> all = RespVerb.offered().stream().map(verb -> verb.word).toList();
        switch (subcommand) {
            case "count" -> integer(all.size(), out);
            case "docs" -> writer.map(0, out);
            case "list" -> {
                array(all.size(), out);
                all.forEach(word -> bulk(word, out));
            }
            case "info" -> {
                List<String> names = arguments.size() > 1 ? arguments.subList(1, arguments.size()) : all;
                array(names.size(), out);
                for (String name : names) {
                    if (all.contains(name.toLowerCase(Locale.ROOT))) {
                        describe(RespVerb.valueOf(name.toUpperCase(Locale.ROOT)), out);
                    } else {
                        writer.nothing(out);
                    }
                }
            }
            default -> error("ERR unknown subcommand '" + arguments.get(0) + "' of COMMAND", out);
        }
    }

    private static void describe(RespVerb verb, Output out) {
        array(10, out);
        bulk(verb.word, out);
        integer(verb.arity, out);
        array(1, out);
        simple(verb.keys.flag(), out);
        integer(verb.keys.first(), out);
        integer(verb.keys.last(), out);
        integer(verb.keys.step(), out);
        // No ACL categories, tips, key specifications or subcommands.
        for (int i = 0; i < 4; i++) {
            array(0, out);
        }
    }
}
