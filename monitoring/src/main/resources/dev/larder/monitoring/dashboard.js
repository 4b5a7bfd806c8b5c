// Polls the admin API and shows it; adds and drains nodes.

import { addHistory, latestTime } from "./charts.js";
import { bytes, clock, colourOf, count, element, percent, visible } from "./format.js";
import { showRings } from "./ring.js";

const POLL_MILLIS = 1000;
const PATIENCE_MILLIS = 5000;

const byId = (id) => document.getElementById(id);

let needsToken = false;
let heardAt = null;

class Refusal extends Error {}

async function call(path, options = {}) {
  // The page's own address may carry a login, which fetch would refuse.
  const url = new URL(`api/v1/${path}`, location.origin + location.pathname);
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(PATIENCE_MILLIS) });
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.startsWith("application/json");
  if (!response.ok) throw new Refusal(isJson ? JSON.parse(text).error : text.trim());
  return JSON.parse(text);
}

function bar(share, colour) {
  const fill = element("span", "");
  Object.assign(fill.style, { width: `${Math.min(100, 100 * share)}%`, background: colour });
  return element("span", "bar", fill);
}

/** By name. A row's button stays the same element, so that a click or the focus outlives a refresh. */
const rows = new Map();

function nodeRow(node, busiest, isFixed) {
  if (!rows.has(node.name)) {
    const drain = element("button", "drain", "Drain");
    drain.addEventListener("click", () => (drain.textContent === "Cancel" ? confirmCancel : confirmDrain)(node.name));
    const cells = Array.from({ length: 6 }, () => element("td", ""));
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
  ];
  cells.forEach((cell, i) => cell.replaceChildren(...contents[i]));
  drain.textContent = node.state === "joining" || node.state === "draining" ? "Cancel" : "Drain";
  drain.disabled = isFixed;
  return row;
}

function showCluster(cluster, isFixed) {
  needsToken = cluster.needs_token;
  const down = cluster.nodes.filter((node) => node.state === "down").length;
  const facts = [
    `${cluster.nodes.length} ${cluster.nodes.length === 1 ? "node" : "nodes"}${down ? `, ${down} down` : ""}`,
    `scheme ${cluster.scheme}`,
    cluster.rack && `rack ${cluster.rack}`,
    isFixed ? "fixed partition" : `epoch ${cluster.epoch}`,
    cluster.leader && "this router leads",
  ];
  byId("summary").textContent = visible(facts.filter(Boolean).join(" · "));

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
  byId("hot-keys").replaceChildren(...(keys ?? []).map(row));
  byId("hot-table").hidden = !keys?.length;
  byId("no-hot-keys").hidden = Boolean(keys?.length);
  byId("no-hot-keys").textContent = keys ? "No key is hot." : "Only the adaptive partition tracks keys.";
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
    const [history, ring, decisions, hot] = await Promise.all([
      call(`history/${latestTime()}`),
      call("ring"),
      call("decisions"),
      cluster.adaptive ? call("hot-keys") : {},
    ]);
    heardAt = Date.now();
    showCluster(cluster, !cluster.adaptive);
    addHistory(history.points);
    showRings(ring.rings);
    showHotKeys(hot.keys);
    showDecisions(decisions.decisions);
    warn(cluster.problem, false);
  } catch (failure) {
    const cause = failure instanceof Refusal ? `The router refuses: ${failure.message}.` : "The router does not answer.";
    warn(`${cause} Trying again${heardAt ? `; the figures are from ${clock(heardAt)}` : ""}.`, true);
  }
  setTimeout(poll, POLL_MILLIS);
}

function confirmChange({ title, text, verb, asksAddress, send }) {
  byId("confirm-title").textContent = visible(title);
  byId("confirm-text").textContent = text;
  byId("confirm-error").textContent = "";
  byId("proceed").textContent = verb;
  byId("proceed").disabled = false;
  byId("address-row").hidden = !asksAddress;
  byId("address").required = asksAddress;
  byId("token-row").hidden = !needsToken;
  byId("confirm-form").onsubmit = async (event) => {
    event.preventDefault();
    byId("proceed").disabled = true;
    try {
      const reply = await send(needsToken ? { Authorization: `Bearer ${byId("token").value.trim()}` } : {});
      byId("address").value = "";
      if (reply.warning) {
        byId("confirm-error").textContent = `Accepted, but ${visible(reply.warning)}.`;
        return;
      }
      byId("confirm").close();
    } catch (failure) {
      byId("confirm-error").textContent = failure instanceof Refusal ? visible(failure.message) : "The router did not answer.";
    }
    byId("proceed").disabled = false;
  };
  byId("confirm").showModal();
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
byId("cancel").addEventListener("click", () => byId("confirm").close());

poll();
