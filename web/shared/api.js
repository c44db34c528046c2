/** A refusal from the server; `status` is 0 if no answer came. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} message
   * @param {string} [code]
   * @param {number} [retryAfter] seconds to wait, if the server says so
   */
  constructor(status, message, code, retryAfter = 0) {
    super(message);
    this.status = status;
    this.code = code;
    this.retryAfter = retryAfter;
  }
}

/**
 * Calls the JSON API. Paths are relative to this file, so that they hold behind a proxy.
 * @param {string} path below /api/v1/
 * @param {{method?: string, body?: unknown, timeoutMs?: number}} [options]
 * @returns {Promise<any>}
 */
export async function callApi(path, { method = "GET", body, timeoutMs = 120_000 } = {}) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), timeoutMs);
  let response;
  let json;
  try {
    response = await fetch(new URL(`../../api/v1/${path}`, import.meta.url), {
      method,
      headers: { "Content-Type": `application/${body instanceof Blob ? "octet-stream" : "json"}` },
      body: body instanceof Blob ? body : JSON.stringify(body),
      signal: abort.signal,
    });
    // Anything else, such as a Wi-Fi login page, did not come from moslab.
    json = await response.json();
  } catch {
    throw new ApiError(0, "The server cannot be reached.");
  } finally {
    clearTimeout(timer);
  }
  if (response.ok) return json;
  const { message = "The server refused the request.", code } = json?.error ?? {};
  const retryAfter = Number(response.headers.get("Retry-After")) || 0;
  throw new ApiError(response.status, message, code, retryAfter);
}
