// Polls the admin API and shows it; adds and drains nodes.

import { Refusal, call, confirmChange, setNeedsToken } from "./api.js";
import { addHistory, historyPath } from "./charts.js";
import { pollContents, showSlowRequests } from "./contents.js";
import { age, bar, byId, bytes, clock, colourOf, count, element, percent, visible } from "./format.js";
import { showRings } from "./ring.js";

const POLL_MILLIS = 1000;

let heardAt = null;

/** By name. A row's button stays the same element, so that a click or the focus outlives a refresh. */
const rows = new Map();

function nodeRow(node, busiest, isFixed) {
  if (!rows.has(node.name)) {
    const drain = element("button", "drain", "Drain");
    drain.addEventListener("click", () => (drain.textContent === "Cancel" ? confirmCancel : confirmDrain)(node.name));
    const cells = Array.from({ length: 8 }, () => element("td", ""));
    rows.set(node.name, { row: element("tr", "", ...cells, element("td", "", drain)), cells, drain });
  }
  const { row, cells, drain } = rows.get(node.name);
  const colour = colourOf(node.name);
  const swatch = element("span", "swatch");
  swatch.style.background = colour;
  const contents = [
    [swatch, element("b", "", node.name), element("small", "", node.rack ? `${node.address}, rack ${node.rack}` : node.address)],
    [element("span", `state ${node.state}`, node.state)],
    [percent(node.share)],
    [count(node.requests_per_s), bar(node.requests_per_s / busiest, colour)],
    [percent(node.requests_per_s >= 1 ? node.hit_rate : null)],
    node.limit_bytes ? [`${bytes(node.used_bytes)} of ${bytes(node.limit_bytes)}`, bar(node.used_bytes / node.limit_bytes, colour)] : ["–"],
    node.evicted_age_s == null
      ? [node.evictions ? `${count(node.evictions_per_s)}/s` : "none"]
      : [element("span", node.evictions_per_s >= 1 ? "evicting" : "", `${count(node.evictions_per_s)}/s`), element("small", "", `unused for ${age(node.evicted_age_s)}`)],
    [count(node.connections)],
  ];
  cells.forEach((cell, i) => cell.replaceChildren(...contents[i]));
  drain.textContent = node.state === "joining" || node.state === "draining" ? "Cancel" : "Drain";
  drain.disabled = isFixed;
  return row;
}

function showCluster(cluster, isFixed) {
  setNeedsToken(cluster.needs_token);
  const down = cluster.nodes.filter((node) => node.state === "down").length;
  const facts = [
    `${cluster.nodes.length} ${cluster.nodes.length === 1 ? "node" : "nodes"}${down ? `, ${down} down` : ""}`,
    `scheme ${cluster.scheme}`,
    cluster.rack && `rack ${cluster.rack}`,
    isFixed ? "fixed partition" : `epoch ${cluster.epoch}`,
    cluster.leader && "this router leads",
  ];
  byId("summary").textContent = visible(facts.filter(Boolean).join(" · "));

  byId("racks-card").hidden = !cluster.rack;

  const busiest = Math.max(1, ...cluster.nodes.map((node) => node.requests_per_s));
  const wanted = cluster.nodes.map((node) => nodeRow(node, busiest, isFixed));
  const shown = byId("nodes").children;
  if (wanted.length !== shown.length || wanted.some((row, i) => row !== shown[i])) byId("nodes").replaceChildren(...wanted);
  byId("no-nodes").hidden = wanted.length > 0;
  byId("add").disabled = isFixed;

  const move = cluster.move;
  byId("move").textContent = move
    ? `Moving ${percent(move.share)} of the ring: ${count(move.keys_moved)} keys and ${bytes(move.bytes_moved)} so far.`
    : "No keys are moving.";
  showBackups(cluster.backups);
}

function showBackups({ wanted, short_share: lacking }) {
  const line = byId("backups");
  const backups = wanted === 1 ? "its backup" : `its ${wanted} backups`;
  line.hidden = wanted === 0;
  line.classList.toggle("short", lacking > 0);
  line.textContent = lacking > 0 ? `${percent(lacking)} of the ring is short of ${backups}.` : `Every key has ${backups}.`;
}

function showHotKeys(keys) {
  const row = (hot) =>
    element("tr", "",
      element("td", "key", hot.key),
      element("td", "", hot.copied ? "copied to all" : hot.node),
      element("td", "", count(hot.reads_per_s)),
      element("td", "", count(hot.writes_per_s)));
  byId("hot-keys").replaceChildren(...keys.map(row));
  byId("hot-table").hidden = keys.length === 0;
  byId("no-hot-keys").hidden = keys.length > 0;
}

function showDecisions(decisions) {
  const item = (decision) => element("li", "", element("time", "", clock(decision.time)), element("span", "", decision.text));
  byId("decisions").replaceChildren(...decisions.toReversed().map(item));
  byId("no-decisions").hidden = decisions.length > 0;
}

function warn(text, disconnected) {
  byId("alert").hidden = !text;
  if (byId("alert").textContent !== visible(text ?? "")) byId("alert").textContent = visible(text ?? "");
  document.body.classList.toggle("disconnected", disconnected);
  document.querySelector("main").inert = disconnected;
}

async function poll() {
  try {
    const cluster = await call("cluster");
    const path = historyPath();
    const [history, slow, ring, decisions, hot] = await Promise.all([
      call(path),
      call("slow-requests"),
      call("ring"),
      call("decisions"),
      cluster.adaptive ? call("hot-keys") : { keys: [] },
    ]);
    heardAt = Date.now();
    showCluster(cluster, !cluster.adaptive);
    addHistory(path, history.points);
    showSlowRequests(slow.requests);
    showRings(ring.rings);
    showHotKeys(hot.keys);
    showDecisions(decisions.decisions);
    byId("hot-card").hidden = byId("decisions-card").hidden = !cluster.adaptive;
    warn(cluster.problem, false);
  } catch (failure) {
    const cause = failure instanceof Refusal ? `The router refuses: ${failure.message}.` : "The router does not answer.";
    warn(`${cause} Trying again${heardAt ? `; the figures are from ${clock(heardAt)}` : ""}.`, true);
  }
  setTimeout(poll, POLL_MILLIS);
}

function confirmDrain(name) {
  confirmChange({
    title: `Drain ${name}?`,
    text: "Its keys move to the other nodes, and it leaves the cluster once it is empty.",
    verb: "Drain",
    asksAddress: false,
    send: (headers) => call(`nodes/${encodeURIComponent(name)}`, { method: "DELETE", headers }),
  });
}

function confirmCancel(name) {
  confirmChange({
    title: `Call off the change of ${name}?`,
    text: "A node that is joining leaves again, and one that is draining stays. Keys that have moved go back.",
    verb: "Call it off",
    asksAddress: false,
    send: (headers) => call(`nodes/${encodeURIComponent(name)}/cancel`, { method: "POST", headers }),
  });
}

byId("add").addEventListener("click", () =>
  confirmChange({
    title: "Add a node?",
    text: "Whatever it holds is flushed. It then takes its share of the keys from the others.",
    verb: "Flush and add",
    asksAddress: true,
    send: (headers) => call("nodes", { method: "POST", headers, body: JSON.stringify({ address: byId("address").value }) }),
  }),
);

poll();
pollContents();
