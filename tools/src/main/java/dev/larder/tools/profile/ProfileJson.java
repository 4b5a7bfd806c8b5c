package dev.larder.tools.profile;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.placement.Flow;
import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Writes a profile as JSON. What the logs cannot tell is null. */
public final class ProfileJson {
    static final String FORMAT = "larder-profile";
    static final int VERSION = 1;

    private ProfileJson() {}

    public static String write(Profile profile) {
        Profile.Basis basis = profile.basis();
        Profile.Extent extent = profile.extent();
        Profile.Delays delays = basis.delays();
        Usage usage = basis.usage();
        ObjectNode json =
                new ObjectMapper().createObjectNode().put("format", FORMAT).put("version", VERSION);
        basis.cautions().forEach(json.putArray("cautions")::add);
        json.put("rows", extent.rows())
                .put("cut_lines", extent.cutLines())
                .put("errors", extent.errors())
                .put("unknown_outcomes", extent.unknownOutcomes())
                .put("sampled_keys", extent.keys())
                .put("sample", extent.sample())
                .put("seconds", extent.seconds())
                .put("requests", extent.requests())
                .put("requests_per_s", basis.requestsPerSecond())
                .put("racks", basis.racks())
                .put("ps", usage.ps())
                .put("ps_by_client", profile.psByClient())
                .put("read_share", usage.readShare())
                .put("read_bytes_share", usage.readBytesShare())
                .put("object_bytes", usage.objectBytes())
                .put("key_bytes", usage.mean(Flow::keyBytes))
                .put("wire_bytes", usage.mean(Flow::wireBytes))
                .put("wait_ms", profile.meanWaitMs())
                .put("switch_ms", delays == null ? null : delays.switchMs())
                .put("base_ms", delays == null ? null : delays.baseMs())
                .put("copies_per_value", usage.copiesPerValue());
        spread(json, "value_bytes", profile.valueBytes());
        Profile.Pages pages = profile.pages();
        if (pages == null) {
            json.putNull("pages");
        } else {
            ObjectNode page = json.putObject("pages").put("count", pages.count());
            spread(page, "requests", pages.requests());
            spread(page, "wait_ms", pages.waitMs());
        }
        ObjectNode types = json.putObject("request_types").putNull("set_hit").putNull("set_miss");
        for (RequestType type : RequestType.values()) {
            types.put(type.label(), usage.merged(type).share());
        }
        keys(json.putArray("most_used_keys"), profile.mostUsed());
        keys(json.putArray("least_used_keys"), profile.leastUsed());
        profile.clientsPerKey().forEach(json.putObject("clients_per_key")::put);
        ArrayNode flows = json.putArray("flows");
        for (Flow flow : usage.flows()) {
            flows.addObject()
                    .put("type", flow.type().label())
                    .put("owner", flow.owner().name().toLowerCase(Locale.ROOT))
                    .put("copy", flow.copy().name().toLowerCase(Locale.ROOT))
                    .put("share", flow.share())
                    .put("key_bytes", flow.keyBytes())
                    .put("value_bytes", flow.valueBytes())
                    .put("copies", flow.copies());
        }
        return json.toPrettyString() + "\n";
    }

    private static void spread(ObjectNode parent, String name, Profile.@Nullable Spread spread) {
        if (spread == null) {
            parent.putNull(name);
        } else {
            parent.putObject(name)
                    .put("mean", spread.mean())
                    .put("median", spread.median())
                    .put("p99", spread.p99())
                    .put("max", spread.max());
        }
    }

    private static void keys(ArrayNode list, List<Profile.KeyUse> keys) {
        for (Profile.KeyUse key : keys) {
            list.addObject()
                    .put("key", key.key())
                    .put("requests", key.requests())
                    .put("racks", key.racks())
                    .put("clients", key.clients());
        }
    }
}
