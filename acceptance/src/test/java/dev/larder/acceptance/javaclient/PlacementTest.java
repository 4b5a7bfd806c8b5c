package dev.larder.acceptance.javaclient;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlacementTest {
    @ParameterizedTest
    @ValueSource(strings = {"even", "ketama"})
    void aPoolClientFindsKeysWhereTheRouterPutThem(String partition) {
        List<String> keys = Text.keys(partition, 500);
        LarderClient.Builder builder = Deployment.STOCK_POOL.builder();
        try (LarderClient client = (partition.equals("ketama") ? builder.ketama() : builder).build();
                ServerProcess router =
                        ServerProcess.router(Deployment.stockNodes(), "--partition", partition, "--timeout", "10s");
                Wire wire = router.connect()) {
            Text.setAll(wire, keys, "v");

            assertThat(client.cache(Codec.string()).getAll(keys)).hasSameSizeAs(keys);
        }
        for (ServerProcess node : Deployment.stockNodes()) {
            try (Wire wire = node.connect()) {
                assertThat(Text.get(wire, keys)).hasSizeBetween(1, keys.size() - 1);
            }
        }
    }
}
