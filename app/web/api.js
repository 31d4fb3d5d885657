// Requests to the service. A request is {route, query?, json? | file + type}.

import { byId } from "./dom.js";

export class Refusal extends Error {
  constructor(message, code = "", faults = []) {
    super(message);
    Object.assign(this, { code, faults });
  }
}

const apiKey = () => byId("key").value.trim();

function address({ route, query = {} }) {
  const url = new URL(route, document.baseURI);
  url.search = new URLSearchParams(query);
  return url.href;
}

export async function send(request, accept = "application/json") {
  const body = request.file ?? (request.json && JSON.stringify(request.json));
  const headers = { Accept: accept };
  if (body) headers["Content-Type"] = request.type ?? "application/json";
  if (/[^ -~]/.test(apiKey())) throw new Refusal("An API key holds only ASCII characters.", "unauthorized");
  if (apiKey()) headers.Authorization = `Bearer ${apiKey()}`;
  const method = request.method ?? (body ? "POST" : "GET");
  let response;
  try {
    response = await fetch(address(request), { method, headers, body, signal: request.signal, cache: "no-store" });
  } catch {
    const also = request.file ? " If the file has changed or is very large, open it again." : "";
    throw new Refusal(`The service did not answer. Check that it is running.${also}`);
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The service answered with status ${response.status}. Try again.`;
  throw new Refusal(detail, problem.code, problem.errors);
}

export async function ask(request) {
  const text = await (await send(request)).text();
  const hasLongIntegers = JSON.rawJSON && /[:[,] ?-?\d{16,}[,}\]]/.test(text);
  return JSON.parse(text, hasLongIntegers ? keepLongIds : undefined);
}

// An integer id past 2^53 would be rounded, and then name another point.
function keepLongIds(key, value, context) {
  const isId = key === "a" || key === "b" || key === "id" || Array.isArray(this);
  return isId && typeof value === "number" && !Number.isSafeInteger(value)
    ? JSON.rawJSON(context.source)
    : value;
}

export const idKey = (id) => JSON.stringify(id);
export const idText = (id) => String(id.rawJSON ?? id);

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

// The key itself is left out, because this text gets copied and shared.
export function curl(request) {
  const parts = [`curl ${quoted(address(request))}`];
  if (apiKey()) parts.push('-H "Authorization: Bearer $STEADYMATCH_KEY"');
  parts.push(`-H ${quoted(`Content-Type: ${request.type ?? "application/json"}`)}`);
  parts.push(request.file
    ? `--data-binary ${quoted(`@${request.file.name}`)}`
    : `-d ${quoted(JSON.stringify(request.json))}`);
  return parts.join(" \\\n  ");
}
