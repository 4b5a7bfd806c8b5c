// What the cache holds: the miss curve, the prefixes, one key, and the slow requests.

import { call, confirmChange, explain, tokenHeader } from "./api.js";
import { showCurve } from "./curve.js";
import { age, bar, byId, bytes, clock, count, element, percent, visible } from "./format.js";

const POLL_MILLIS = 3000;
const PATIENCE_MILLIS = 60_000;
const SLOW_REQUESTS_SHOWN = 30;

/** By prefix. A row's button stays the same element, so that a click or the focus outlives a refresh. */
let rows = new Map();

function spread(median, p99, format) {
  return median == null ? ["–"] : [format(median), ...(format(p99) === format(median) ? [] : [element("small", "", `p99 ${format(p99)}`)])];
}

function newRow(group) {
  const cells = Array.from({ length: 7 }, () => element("td", ""));
  const remove = element("button", "", "Delete");
  remove.addEventListener("click", () => confirmPrefix(group.prefix));
  // A prefix that is not UTF-8 has lost bytes on its way here.
  remove.hidden = !group.is_prefix || group.prefix.includes("\uFFFD");
  const name = element("td", group.is_prefix ? "key" : "key shape", group.prefix);
  return { row: element("tr", "", name, ...cells, element("td", "", remove)), cells };
}

function showPrefixes({ prefixes, warning }) {
  const total = prefixes.reduce((sum, group) => sum + group.bytes, 1);
  rows = new Map(prefixes.map((group) => [group.prefix, rows.get(group.prefix) ?? newRow(group)]));
  for (const group of prefixes) {
    const contents = [
      [bytes(group.bytes), bar(group.bytes / total, "var(--blue)")],
      [count(group.items)],
      [count(group.gets_per_s)],
      [percent(group.hit_rate)],
      [count(group.evictions_per_s)],
      spread(group.size_p50, group.size_p99, bytes),
      group.items > 0 && group.ttl_p50_s == null ? ["none"] : spread(group.ttl_p50_s, group.ttl_p99_s, age),
    ];
    rows.get(group.prefix).cells.forEach((cell, i) => cell.replaceChildren(...contents[i]));
  }
  const wanted = [...rows.values()].map(({ row }) => row);
  const shown = byId("prefixes").children;
  if (wanted.length !== shown.length || wanted.some((row, i) => row !== shown[i])) byId("prefixes").replaceChildren(...wanted);
  byId("prefix-table").hidden = wanted.length === 0;
  byId("prefix-note").textContent = warning
    ? `Some items are missing here: ${visible(warning)}.`
    : wanted.length === 0 ? "The cache is empty." : "Estimated from samples. Sizes and TTLs are medians.";
}

function confirmPrefix(prefix) {
  confirmChange({
    title: `Delete every key that begins with ${prefix}?`,
    text: "Applications will miss them, and load them again.",
    verb: "Delete",
    asksAddress: false,
    send: (headers) => call(`prefixes/${encodeURIComponent(prefix)}`, { method: "DELETE", headers }),
  });
}

/** Apart from the rest of the page, since listing a node may take a while. */
export async function pollContents() {
  try {
    showCurve(await call("miss-curve"));
    if (!document.hidden) showPrefixes(await call("prefixes", { signal: AbortSignal.timeout(PATIENCE_MILLIS) }));
  } catch (failure) {
    byId("prefix-note").textContent = explain(failure);
  }
  setTimeout(pollContents, POLL_MILLIS);
}

export function showSlowRequests(requests) {
  const row = (slow) =>
    element("tr", "",
      element("td", "", clock(slow.time)),
      element("td", "", `${count(slow.duration_ms)} ms`),
      element("td", "key", `${slow.command} ${slow.key}`),
      element("td", "cause", slow.node ? `${slow.node}: ${slow.cause}` : slow.cause));
  byId("slow").replaceChildren(...requests.slice(0, SLOW_REQUESTS_SHOWN).map(row));
  byId("slow-table").hidden = requests.length === 0;
  byId("no-slow").hidden = requests.length > 0;
}

const keyPath = (key) => `keys/${encodeURIComponent(key)}`;

function showKey(item) {
  const facts = [
    ["Node", item.node],
    ["Value", `${item.type}, ${bytes(item.bytes)}${item.flags ? `, flags ${item.flags}` : ""}`],
    ["Expires", item.ttl_s == null ? "never" : `in ${age(item.ttl_s)}`],
    ["Last used", `${age(item.idle_s)} ago`],
    ["Begins", item.value_start],
  ];
  byId("key-facts").replaceChildren(...facts.filter(([, text]) => text).flatMap(([name, text]) => [element("dt", "", name), element("dd", "", text)]));
}

function tell(text) {
  byId("key-facts").replaceChildren();
  byId("key-note").textContent = text;
}

byId("key-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  const key = byId("key").value;
  if (event.submitter === byId("key-delete")) {
    byId("token").value ||= byId("key-token").value;
    confirmChange({
      title: `Delete ${key}?`,
      text: "The next read of it misses.",
      verb: "Delete",
      asksAddress: false,
      send: async (headers) => {
        const reply = await call(keyPath(key), { method: "DELETE", headers });
        tell("The key has been deleted.");
        return reply;
      },
    });
    return;
  }
  try {
    const item = await call(keyPath(key), { headers: tokenHeader(byId("key-token").value) });
    tell("");
    showKey(item);
  } catch (failure) {
    tell(explain(failure).replace(/^./, (first) => first.toUpperCase()).replace(/\.?$/, "."));
  }
});
