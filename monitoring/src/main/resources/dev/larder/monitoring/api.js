// Calls the admin API, and asks before any change.

import { byId, visible } from "./format.js";

const PATIENCE_MILLIS = 5000;

/** The deletion of a prefix may wait for a node, or list all keys of a memcached. */
const CHANGE_PATIENCE_MILLIS = 600_000;

let needsToken = false;

export function setNeedsToken(needs) {
  needsToken = needs;
  byId("key-token").hidden = !needs;
}

export const tokenHeader = (token) => (needsToken ? { Authorization: `Bearer ${token.trim()}` } : {});

export class Refusal extends Error {}

export async function call(path, options = {}) {
  // The page's own address may carry a login, which fetch would refuse.
  const url = new URL(`api/v1/${path}`, location.origin + location.pathname);
  const signal = AbortSignal.timeout(options.method ? CHANGE_PATIENCE_MILLIS : PATIENCE_MILLIS);
  const response = await fetch(url, { signal, ...options });
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.startsWith("application/json");
  if (!response.ok) throw new Refusal(isJson ? JSON.parse(text).error : text.trim());
  return JSON.parse(text);
}

export const explain = (failure) => (failure instanceof Refusal ? visible(failure.message) : "The router did not answer.");

export function confirmChange({ title, text, verb, asksAddress, send }) {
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
      const reply = await send(tokenHeader(byId("token").value));
      byId("address").value = "";
      if (reply.warning) {
        byId("confirm-error").textContent = `Accepted, but ${visible(reply.warning)}.`;
        return;
      }
      byId("confirm").close();
    } catch (failure) {
      byId("confirm-error").textContent = explain(failure);
    }
    byId("proceed").disabled = false;
  };
  byId("confirm").showModal();
}

byId("cancel").addEventListener("click", () => byId("confirm").close());
