package dev.larder.store;

import static dev.larder.store.Pages.IntField.DEAD;
import static dev.larder.store.Pages.IntField.NEXT;
import static dev.larder.store.Pages.IntField.USED;
import static dev.larder.store.Pages.LongField.CHAINED_PAGES;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.List;

/** Walks a quiet store and checks that its records, index, counters and pages all tell one story. */
final class StoreAudit {
    private final Store store;
    private final Pages pages;
    private final BitSet owned = new BitSet();
    private long live;
    private long dead;
    private int items;
    private int ripe;
    private int fragmentsInSegments;
    private int fragmentsOfItems;

    private StoreAudit(Store store) {
        this.store = store;
        pages = store.pages;
    }

    static void check(Store store) {
        var audit = new StoreAudit(store);
        int overheadPages = 0;
        for (Shard shard : store.shards) {
            audit.checkShard(shard);
            overheadPages += 1 + shard.index.pageCount() + shard.ghosts.pageCount();
        }
        assertThat(store.pool.held()).as("held pages").isZero();
        assertThat(store.pool.inUse()).as("pages in use").isEqualTo(audit.owned.cardinality() + overheadPages);
        assertThat(store.pool.inUse()).isLessThanOrEqualTo(store.pool.limit());
    }

    private void checkShard(Shard shard) {
        live = 0;
        dead = 0;
        items = 0;
        ripe = 0;
        for (SegmentQueue queue : List.of(shard.small, shard.main)) {
            int before = owned.cardinality();
            for (int segment = queue.oldest(); segment != 0; segment = pages.get(segment, NEXT)) {
                assertThat(shard.queueOf(segment)).isSameAs(queue);
                checkSegment(shard, segment);
            }
            assertThat(queue.pageCount).isEqualTo(owned.cardinality() - before);
        }
        assertThat(shard.liveBytes).as("live bytes").isEqualTo(live);
        assertThat(shard.deadBytes).as("dead bytes").isEqualTo(dead);
        assertThat(shard.victims.ripeCount()).as("ripe segments").isEqualTo(ripe);
        assertThat(shard.index.size()).as("indexed items").isEqualTo(items);
        assertThat(fragmentsInSegments).as("fragments").isEqualTo(fragmentsOfItems);
    }

    private void checkSegment(Shard shard, int segment) {
        own(segment);
        int deadHere = 0;
        long chained = 0;
        long record = pages.address(segment);
        long end = record + pages.get(segment, USED);
        for (; record < end; record += Item.size(Item.header(record))) {
            long header = Item.header(record);
            if (!Item.has(header, Item.LIVE)) {
                deadHere += Item.size(header);
            } else if (Item.has(header, Item.FRAGMENT)) {
                live += Item.size(header);
                fragmentsInSegments++;
            } else {
                chained += Item.chainPages(record, header);
                checkItem(shard, record, header);
            }
        }
        assertThat(record).isEqualTo(end);
        assertThat(pages.get(segment, DEAD)).isEqualTo(deadHere);
        assertThat(pages.get(segment, CHAINED_PAGES)).isEqualTo(chained);
        dead += deadHere;
        ripe += deadHere >= pages.pageBytes / 4 ? 1 : 0;
    }

    private void checkItem(Shard shard, long item, long header) {
        items++;
        live += Item.size(header) + (long) Item.chainPages(item, header) * pages.pageBytes;
        byte[] key = new byte[Item.keyLength(header)];
        Memory.read(item + Item.keyOffset(header), key, 0, key.length);
        assertThat(shard.index.find(store.hash(key, key.length), key, key.length))
                .isEqualTo(item);
        int tail = Item.inlineLength(header);
        long before = item;
        for (long at = Item.nextFragment(item, header); at != 0; at = Item.nextFragment(at, Item.FRAGMENT)) {
            assertThat(Item.recordBefore(at)).isEqualTo(before);
            tail += Item.inlineLength(Item.header(at));
            fragmentsOfItems++;
            before = at;
        }
        assertThat(tail).isEqualTo(Item.tailLength(item, header));
        int page = Item.chain(item, header);
        for (int i = 0; i < Item.chainPages(item, header); i++, page = pages.get(page, NEXT)) {
            own(page);
        }
    }

    private void own(int page) {
        assertThat(owned.get(page)).as("page %d has two owners", page).isFalse();
        owned.set(page);
    }
}
