package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BackupPolicyTest {
    private static List<BackupPolicy.Candidate> candidates(int nodes, int hosts, int racks) {
        return IntStream.range(0, nodes)
                .mapToObj(i -> new BackupPolicy.Candidate(
                        "host" + i % hosts, "rack" + i % hosts % racks, 1, true, true, Set.of()))
                .toList();
    }

    /** Runs rounds, and completes each copy at once, until nothing changes. */
    private static Backups settle(Backups start, Ring ring, List<BackupPolicy.Candidate> candidates) {
        Backups backups = start;
        for (int round = 1; round < 40; round++) {
            Backups next = BackupPolicy.revise(backups, backups.pieces(ring, ring), candidates, round);
            if (next.equals(backups)) {
                return backups;
            }
            for (Backups.Piece piece : next.pieces(ring, ring)) {
                assertThat(piece.keeping(Backups.Copy::isComplete).size())
                        .as("complete copies")
                        .isGreaterThanOrEqualTo(Math.min(
                                start.wanted(), backups.at(piece.start()).size()));
            }
            backups = next.with(
                    next.pieces(ring, ring),
                    piece -> piece.copies().stream()
                            .map(copy -> new Backups.Copy(copy.node(), 0))
                            .toList());
        }
        throw new AssertionError("the policy never comes to rest");
    }

    private static double[] shares(Backups backups, Ring ring, int nodes) {
        double[] shares = new double[nodes];
        backups.pieces(ring, ring)
                .forEach(piece -> piece.copies().forEach(copy -> shares[copy.node()] += piece.share()));
        return shares;
    }

    @Property(tries = 25, seed = "1")
    void everyKeyGetsItsBackupsAsFarApartAsTheyCanBe(
            @ForAll @IntRange(min = 2, max = 9) int nodes,
            @ForAll @IntRange(min = 1, max = 9) int hosts,
            @ForAll @IntRange(min = 1, max = 3) int racks,
            @ForAll @IntRange(min = 1, max = 3) int wanted) {
        Ring ring = Policies.firstRing(Keys.names(nodes));
        List<BackupPolicy.Candidate> candidates = candidates(nodes, hosts, racks);

        Backups backups = settle(Backups.NONE.wanting(wanted), ring, candidates);

        for (Backups.Piece piece : backups.pieces(ring, ring)) {
            List<Integer> holders = Stream.concat(
                            Stream.of(piece.owner()), piece.copies().stream().map(Backups.Copy::node))
                    .toList();
            assertThat(holders).doesNotHaveDuplicates().hasSize(Math.min(nodes, wanted + 1));
            for (Function<BackupPolicy.Candidate, String> place : List.<Function<BackupPolicy.Candidate, String>>of(
                    BackupPolicy.Candidate::host, BackupPolicy.Candidate::rack)) {
                assertThat(holders.stream()
                                .map(candidates::get)
                                .map(place)
                                .distinct()
                                .count())
                        .isEqualTo(Math.min(
                                holders.size(),
                                candidates.stream().map(place).distinct().count()));
            }
        }
        assertThat(Backups.fromBytes(wanted, backups.toBytes(), nodes)).isEqualTo(backups);
    }

    @Property(tries = 12, seed = "1")
    void aNewNodeTakesItsShareOfTheBackups(
            @ForAll @IntRange(min = 3, max = 8) int nodes, @ForAll @IntRange(min = 1, max = 2) int wanted) {
        Ring ring = Policies.firstRing(Keys.names(nodes));
        Backups before = settle(Backups.NONE.wanting(wanted), ring, candidates(nodes, nodes, 1));

        double[] shares = shares(settle(before, ring, candidates(nodes + 1, nodes + 1, 1)), ring, nodes + 1);

        DoubleSummaryStatistics spread = Arrays.stream(shares).summaryStatistics();
        assertThat(spread.getMax() / spread.getMin()).isLessThanOrEqualTo(1.3);
    }

    @ParameterizedTest
    @CsvSource({"3,1", "6,2", "12,3"})
    void anOwnerSendsToFewNodesAndToMoreInALargerPool(int nodes, int partners) {
        Ring ring = Policies.firstRing(Keys.names(nodes));
        Backups backups = settle(Backups.NONE.wanting(1), ring, candidates(nodes, nodes, 1));

        Map<Integer, Set<Integer>> peers = backups.pieces(ring, ring).stream()
                .collect(Collectors.groupingBy(
                        Backups.Piece::owner,
                        Collectors.mapping(piece -> piece.copies().get(0).node(), Collectors.toSet())));
        assertThat(peers.values()).hasSize(nodes).allMatch(each -> each.size() == partners);
    }

    @Property(tries = 20, seed = "1")
    void thePolicyComesToRestAsNodesJoinOneByOneBesideOneThatIsLeaving(
            @ForAll @IntRange(min = 3, max = 6) int nodes, @ForAll @IntRange(min = 0, max = 2) int leaving) {
        Ring ring = Policies.firstRing(Keys.names(nodes));
        Backups backups = Backups.NONE.wanting(1);
        for (int count = nodes; count < nodes + 4; count++) {
            var candidates = new ArrayList<>(candidates(count, count, 1));
            candidates.set(leaving, new BackupPolicy.Candidate("host" + leaving, "", 1, false, true, Set.of()));
            backups = settle(backups, ring, candidates);
            assertThat(shares(backups, ring, count)[leaving]).isZero();
        }
    }

    @Test
    void damagedBytesAreRefused() {
        Ring ring = Policies.firstRing(Keys.names(3));
        byte[] bytes =
                settle(Backups.NONE.wanting(1), ring, candidates(3, 3, 1)).toBytes();

        assertThatThrownBy(() -> Backups.fromBytes(1, bytes, 2)).hasMessageContaining("2 nodes");
        assertThatThrownBy(() -> Backups.fromBytes(1, Arrays.copyOf(bytes, bytes.length - 1), 3))
                .isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> Backups.fromBytes(1, new byte[0], 3)).isInstanceOf(IllegalArgumentException.class);
    }
}
