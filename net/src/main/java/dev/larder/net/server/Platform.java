package dev.larder.net.server;

import dev.larder.net.security.Login;
import dev.larder.net.stats.ProcessStats;
import dev.larder.net.stats.StatList;
import java.io.IOException;
import java.net.InetSocketAddress;

/** What a router asks of the machine that it runs on. The simulation has its own. */
public interface Platform {
    /** Real threads and sockets. */
    Platform SYSTEM = new Platform() {
        @Override
        public Front newFront(String name, FrontSettings settings, Front.BackendFactory backends) {
            return new Front(name, settings, backends);
        }

        @Override
        public int listen(Front front, InetSocketAddress address) throws IOException {
            return front.listen(address, Protocols.ASCII).getPort();
        }

        @Override
        public Login newLogin(String user) {
            return Login.withRandomPassword(user);
        }

        @Override
        public void describeProcess(StatList stats) {
            ProcessStats.addTo(stats);
        }
    };

    Front newFront(String name, FrontSettings settings, Front.BackendFactory backends);

    /** Has a front of this platform take connections from other routers. Returns the port. */
    int listen(Front front, InetSocketAddress address) throws IOException;

    /** A login with a password that nobody can guess. */
    Login newLogin(String user);

    /** Adds the process's id and processor time, under memcached's names. */
    void describeProcess(StatList stats);
}
