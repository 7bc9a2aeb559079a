// Requests to the console's server. Each carries the token of this page's address.

const token = new URLSearchParams(location.search).get("token");

export function url(path, query = {}) {
  return `/api${path}?${new URLSearchParams({ ...query, token })}`;
}

export function pilotPath(id) {
  return `/pilots/${encodeURIComponent(id)}`;
}

/** Gives the answer's JSON, or throws an error whose message a coach can read. */
export async function request(method, path, body, query) {
  const isFile = body instanceof Blob;
  const response = await fetch(url(path, query), {
    method,
    headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => {
    throw new Error("The console does not answer. Start it again with: bcihub coach");
  });
  if (response.ok) return response.json();
  const { cause = "Something went wrong.", remedy = "" } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(`${cause} ${remedy}`), { status: response.status });
}

export const get = (path) => request("GET", path);
export const post = (path, body) => request("POST", path, body);
