package dev.larder.router.map;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;

/** etcd's JSON gateway. The simulation has a model of it. */
public interface EtcdGateway {
    /** {@code path} follows {@code /v3/}. A call that fails may still take effect. */
    JsonNode call(String path, ObjectNode request) throws IOException;

    /** Runs one list of operations or the other, as the key's revision is {@code revision}, which is 0 if it is absent. */
    default JsonNode ifUnchanged(String key, long revision, List<ObjectNode> then, List<ObjectNode> otherwise)
            throws IOException {
        ObjectNode transaction = Etcd.object();
        transaction
                .putArray("compare")
                .add(Etcd.key(key)
                        .put("target", "MOD")
                        .put("result", "EQUAL")
                        .put("mod_revision", Long.toString(revision)));
        transaction.putArray("success").addAll(then);
        transaction.putArray("failure").addAll(otherwise);
        return call("kv/txn", transaction);
    }
}
