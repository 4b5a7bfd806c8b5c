package dev.larder.net.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.StartupException;
import dev.larder.net.security.Access;
import dev.larder.net.security.Login;
import dev.larder.net.security.ServerTls;
import dev.larder.net.security.Users;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.Counters;
import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.PrefixFlush;
import dev.larder.protocol.Result;
import dev.larder.protocol.SlowRequest;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.LinkFormat;
import java.util.LinkedHashMap;

/** Every command of a connection passes here first, whatever its protocol: login, permissions, and local answers. */
final class Gate {
    private final Front front;
    private final Access access;
    private final Dialect dialect;
    private final Backend backend;
    private final Counters counters;
    private boolean loggedIn;

    Gate(Worker worker, Dialect dialect) {
        this.dialect = dialect;
        front = worker.front;
        backend = worker.backend;
        access = front.settings().access();
        counters = worker.counters;
        loggedIn = access.users() == null;
    }

    /** Returns true if it has filled in the result, and false if the command goes on to the backend. */
    boolean answers(Command command, Result result) {
        if (!loggedIn) {
            dialect.asLogin(command);
            if (command.op != Op.LOG_IN && command.op != Op.QUIT && !command.beforeLogin) {
                result.status = Status.UNAUTHENTICATED;
                return true;
            }
        }
        if (command.op.hasKey()) {
            return false;
        }
        switch (command.op) {
            case ANSWER, QUIT -> result.fail(command.refusal, command.text);
            case LOG_IN -> logIn(command, result);
            case VERBOSITY -> front.stats().verbosity(command.number);
            case SHUTDOWN -> shutDown(command, result);
            case RELOAD_CERTIFICATES -> reloadCertificates(result);
            case FLUSH, SCAN, KEYS -> {
                // Only a router can send flags, which it does to flush its own notes.
                String objection =
                        PrefixFlush.is(command) && command.flags == 0 ? PrefixFlush.objection(command.text) : null;
                return objection != null
                        ? refuse(result, Status.CLIENT_ERROR, objection)
                        : access.refuses(command, result);
            }
            case TOKEN -> {
                return !backend.holdsItems();
            }
            case COPIES -> {
                return !backend.holdsItems() && refuse(result, Status.UNKNOWN_COMMAND, "");
            }
            case HELLO -> {
                result.number = front.settings().clock().nowMillis();
                result.cas = front.incarnation;
                result.flags = backend.holdsItems()
                        ? 0
                        : LinkFormat.FORWARDS | (backend.hasBackups() ? LinkFormat.BACKED_UP : 0);
                return !backend.holdsItems();
            }
            case STATS -> {
                return answersStats(command.text, result);
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    private boolean answersStats(String group, Result result) {
        switch (group) {
            case "conns" -> result.stats = front.stats().connections().toMap();
            case SlowRequest.RESET -> front.slowLog.clear();
            case SlowRequest.GROUP -> {
                result.stats = new LinkedHashMap<>();
                front.slowLog.newestFirst().forEach(slow -> slow.addTo(result.stats));
            }
            default -> {
                if (!group.equals("detail") && !group.startsWith("detail ")) {
                    return false;
                }
                front.prefixCounts.answer(group, result);
            }
        }
        return true;
    }

    /** Without CAS, every token shown is 0, which no item has. RESP shows none. */
    void conceal(Command command, Result result) {
        if (!access.casEnabled() && !command.has(Options.REDIS)) {
            result.cas = command.op == Op.HELLO ? result.cas : 0;
        }
    }

    private static boolean refuse(Result result, Status status, String message) {
        result.fail(status, message);
        return true;
    }

    private void logIn(Command command, Result result) {
        Users users = access.users();
        if (users == null) {
            dialect.logInWithoutUsers(command, result);
            return;
        }
        counters.count(Counter.AUTH_CMDS);
        if (users.accepts(
                new Login(new String(command.key, 0, command.keyLength, ISO_8859_1), command.value.toString()))) {
            loggedIn = true;
        } else {
            counters.count(Counter.AUTH_ERRORS);
            result.status = Status.WRONG_PASSWORD;
        }
    }

    private void shutDown(Command command, Result result) {
        Runnable shutdown = access.shutdown();
        if (shutdown == null) {
            result.fail(Status.REFUSED, "SERVER_ERROR: shutdown not enabled");
        } else if (command.refusal != Status.OK) {
            result.fail(command.refusal, command.text);
        } else {
            shutdown.run();
        }
    }

    private void reloadCertificates(Result result) {
        ServerTls tls = access.tls();
        try {
            if (tls != null) {
                tls.reload();
            }
        } catch (StartupException e) {
            result.fail(Status.REFUSED, "ERROR " + e.getMessage());
        }
    }
}
