package dev.larder.router.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.placement.Backups;
import dev.larder.placement.Move;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.pool.View;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class MapFormatTest {
    /** A map as version 1 wrote it. It must open in every later release. */
    private static final String VERSION_ONE = """
            {"version":1,"cluster":"c","epoch":7,"pristine":false,"flush_at":5,"last_tag":2,
             "nodes":[
              {"name":"a","host":"h","port":1,"rack":"","state":"active","origin":"operator","tag":1,"clean":true,"leaving":true},
              {"name":"b","host":"::1","port":2,"rack":"r","state":"joining","origin":"dns","tag":2,"clean":false,"leaving":false}],
             "hot_keys":[{"key":"AP8=","id":"i","stage":"read","holders":["a"]}],
             "migration":{"phase":"copying","mover":{"session":"s","address":"h:3","secret":"x"},"moves":[[10,20,0,1]]},
             "ring":"eJzb////fwYGexDJCAA0UQb6"}
            """;

    private static ClusterMap read(String text) {
        return MapFormat.read(text.getBytes(UTF_8), "map.json");
    }

    @Test
    void aMapOfVersionOneOpensWhole() throws IOException {
        ClusterMap map = read(VERSION_ONE);
        assertThat(map.members())
                .containsExactly(
                        new Member(
                                NodeAddress.parse("a=h:1"), Member.State.ACTIVE, Member.Origin.OPERATOR, 1, true, true),
                        new Member(
                                NodeAddress.parse("b=[::1]:2@r"),
                                Member.State.JOINING,
                                Member.Origin.DNS,
                                2,
                                false,
                                false));
        assertThat(map.ring().shares(2)).containsExactly(0.75, 0.25);
        assertThat(map.migration())
                .isEqualTo(new ClusterMap.Migration(
                        List.of(new Move(10, 20, 0, 1)),
                        View.Phase.COPYING,
                        new Peer("s", "h:3", "x"),
                        ClusterMap.Migration.Course.FORWARD));
        assertThat(map.hotKeys())
                .containsExactly(new ClusterMap.HotKey("\0\377", "i", List.of("a"), ClusterMap.HotKey.Stage.READ));
        assertThat(MapFormat.read(MapFormat.write(map), "copy"))
                .usingRecursiveComparison()
                .isEqualTo(map);
    }

    @Test
    void aDamagedOrNewerMapIsRefusedByName() {
        assertThatThrownBy(() -> read(VERSION_ONE.replace("\"epoch\":7", "\"epoch\":null")))
                .hasMessageContaining("null is not a whole number");
        assertThatThrownBy(() -> read(VERSION_ONE.substring(0, 200))).hasMessageStartingWith("map.json is damaged");
        assertThatThrownBy(() -> read(VERSION_ONE.replace("0,1]]", "0,2]]"))).hasMessageContaining("a move is outside");
        assertThatThrownBy(() -> read(VERSION_ONE.replace("\"version\":1", "\"version\":4")))
                .hasMessageContaining("version 4");
    }

    @Test
    void onlyAMapWithCopiesIsOfVersionTwo() throws IOException {
        ClusterMap plain = read(VERSION_ONE).withMember(0, member -> member.withRestarting(true));
        var spans = List.of(
                new Backups.Span(0, List.of(new Backups.Copy(1, 0))),
                new Backups.Span(99, List.of(new Backups.Copy(1, 7))));
        ClusterMap backed = plain.withBackups(new Backups(1, spans)).withMember(1, member -> member.withRun(1L << 52));

        assertThat(new String(MapFormat.write(plain), UTF_8)).startsWith("{\"version\":1,");
        assertThat(new String(MapFormat.write(backed), UTF_8)).startsWith("{\"version\":2,");
        assertThat(MapFormat.read(MapFormat.write(backed), "copy"))
                .usingRecursiveComparison()
                .isEqualTo(backed);
    }
}
