package dev.larder.cli.serve;

import static java.util.Objects.requireNonNull;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.security.Access;
import dev.larder.net.security.Login;
import dev.larder.net.security.ServerTls;
import dev.larder.net.security.Users;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say who may connect and what they may do. */
@HelpGroup(Topic.SECURITY)
final class AccessFlags {
    private static final String SASL_FILE = "MEMCACHED_SASL_PWDB";

    @Option(
            names = {"-Y", "--auth-file"},
            paramLabel = "FILE",
            description = "Require a login, on every protocol, from this file of user:password lines.")
    @Nullable
    Path authFile;

    @Option(
            names = {"-S", "--enable-sasl"},
            description = "The same, with the file named by " + SASL_FILE + ".")
    boolean sasl;

    @Option(
            names = {"-Z", "--enable-ssl"},
            description = "Speak TLS on every TCP listener; see -o.")
    boolean tls;

    @Option(
            names = {"-A", "--enable-shutdown"},
            description = "Allow the shutdown command.")
    boolean allowShutdown;

    @Option(
            names = {"-C", "--disable-cas"},
            description = "Show every CAS token as 0.")
    boolean noCas;

    @Option(
            names = {"-F", "--disable-flush-all"},
            description = "Refuse to flush.")
    boolean noFlush;

    @Option(
            names = {"-X", "--disable-dumping"},
            description = "Refuse to list keys.")
    boolean noDump;

    /** Set for a node of {@code larder up}, which is told its one login by its parent. */
    @Nullable
    Login fixedLogin;

    Access access(ExtendedOptions extended, Lifetime lifetime) {
        Users users = users();
        ServerTls certificates = extended.tls(tls);
        if (users != null) {
            lifetime.onReload(users::reload);
        }
        if (certificates != null) {
            lifetime.onReload(certificates::reload);
        }
        return new Access(users, certificates, !noCas, !noFlush, !noDump, allowShutdown ? lifetime::stop : null);
    }

    private @Nullable Users users() {
        Login login = fixedLogin;
        Path file = authFile;
        if (login != null) {
            return Users.only(login);
        }
        if (file != null) {
            return new Users(() -> Login.read(file));
        }
        String saslFile = System.getenv(SASL_FILE);
        if (sasl && saslFile == null) {
            throw new UsageException(
                    "-S: Larder does not read sasldb; give a file of user:password lines with -Y or " + SASL_FILE);
        }
        return sasl ? new Users(() -> withAndWithoutRealm(Login.read(Path.of(requireNonNull(saslFile))))) : null;
    }

    /** SASL's files name a user as {@code user@realm}, and its clients may leave the realm out. */
    private static List<Login> withAndWithoutRealm(List<Login> logins) {
        return logins.stream()
                .flatMap(login ->
                        Stream.of(login, new Login(login.user().replaceFirst("(?<=.)@[^@]*$", ""), login.password())))
                .toList();
    }
}
