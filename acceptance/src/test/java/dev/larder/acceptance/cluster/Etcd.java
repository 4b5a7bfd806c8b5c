package dev.larder.acceptance.cluster;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** An etcd of one member, whose data outlives a restart. */
final class Etcd implements AutoCloseable {
    private final int port = Ports.free();
    private final String url;
    private final List<String> command = new ArrayList<>();
    private Program program;

    private Etcd(String scheme, String... flags) {
        url = scheme + "://" + Ports.address(port);
        String peer = "http://" + Ports.address(Ports.free());
        Collections.addAll(command, DebianPackage.ETCD.require(), "--name", "only");
        Collections.addAll(
                command, "--data-dir", Program.newDirectory("etcd-data").toString());
        Collections.addAll(command, "--listen-client-urls", url, "--advertise-client-urls", url);
        Collections.addAll(command, "--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer);
        Collections.addAll(command, "--initial-cluster", "only=" + peer);
        Collections.addAll(command, "--heartbeat-interval", "20", "--election-timeout", "200");
        Collections.addAll(command, flags);
        start();
    }

    static Etcd plain() {
        return new Etcd("http");
    }

    static Etcd withTls(Path certificate, Path key) {
        return new Etcd("https", "--cert-file", certificate.toString(), "--key-file", key.toString());
    }

    void start() {
        program = new Program(command);
        program.await(
                "etcd serves",
                () -> program.output().contains("ready to serve client requests") && Ports.accepts(port));
    }

    int port() {
        return port;
    }

    String url() {
        return url;
    }

    void signal(String name) {
        program.signal(name);
    }

    void kill() {
        program.close();
    }

    @Override
    public void close() {
        kill();
    }
}
