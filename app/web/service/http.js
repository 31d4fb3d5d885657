// Requests to the service. A request is {route, method?, query?, version?, json? | file + type}.

const KEY = "steadymatch-key";
const LONG_INTEGER = /[:[,] ?-?\d{16,}[,}\]]/;

export class Refusal extends Error {
  constructor(detail, code = "", errors = []) {
    super(detail);
    Object.assign(this, { code, errors });
  }
}

// What lasts as long as the tab. A browser that blocks storage gets what lasts as long as the page.
export const tabStorage = (() => {
  try {
    return sessionStorage;
  } catch {
    return {};
  }
})();

const apiKey = () => tabStorage[KEY] ?? "";
export const setKey = (key) => { tabStorage[KEY] = key.trim(); };

function address({ route, query = {} }) {
  const url = new URL(route, document.baseURI);
  url.search = new URLSearchParams(query);
  return url.href;
}

// An integer id past 2^53 would be rounded and then name another point, so it is held as a BigInt.
function readLongIds(key, value, context) {
  const isId = ["a", "b", "id", "side", "group"].includes(key) || Array.isArray(this);
  const isLong = isId && typeof value === "number" && !Number.isSafeInteger(value);
  return isLong && /^-?\d+$/.test(context?.source) ? BigInt(context.source) : value;
}

const toJson = (body) =>
  JSON.stringify(body, (_, value) => (typeof value === "bigint" ? JSON.rawJSON(String(value)) : value));

function headersOf({ file, json, type, version }) {
  const headers = {};
  if (file || json) headers["Content-Type"] = type ?? "application/json";
  if (version) headers["If-Match"] = `"${version}"`;
  return headers;
}

export async function send(request, signal, accept = "application/json") {
  const body = request.file ?? (request.json && toJson(request.json));
  const headers = { ...headersOf(request), Accept: accept };
  if (/[^ -~]/.test(apiKey())) throw new Refusal("An API key holds only ASCII characters.", "unauthorized");
  if (apiKey()) headers.Authorization = `Bearer ${apiKey()}`;
  const method = request.method ?? (body ? "POST" : "GET");
  const response = await fetch(address(request), { method, headers, body, signal, cache: "no-store" })
    .catch(() => {
      signal?.throwIfAborted();
      throw new Refusal("The service did not answer. Your work is kept.", "no_answer");
    });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The service answered with status ${response.status}.`;
  throw new Refusal(detail, problem.code, problem.errors);
}

// The answer as JSON. It throws if `signal` was aborted meanwhile, so a stale answer is never used.
export async function ask(request, signal) {
  const text = await (await send(request, signal)).text();
  signal?.throwIfAborted();
  return JSON.parse(text, LONG_INTEGER.test(text) ? readLongIds : undefined);
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

// The key itself is left out, because this text gets copied and shared.
export function curl(request) {
  const parts = [`curl ${quoted(address(request))}`];
  if (apiKey()) parts.push('-H "Authorization: Bearer $STEADYMATCH_KEY"');
  for (const [name, value] of Object.entries(headersOf(request))) parts.push(`-H ${quoted(`${name}: ${value}`)}`);
  if (request.file) parts.push(`--data-binary ${quoted(`@${request.file.name}`)}`);
  if (request.json) parts.push(`-d ${quoted(toJson(request.json))}`);
  return parts.join(" \\\n  ");
}
