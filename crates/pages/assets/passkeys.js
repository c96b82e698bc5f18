// Asks the browser for a passkey, and posts the answer in the page's form. All else works without it.

/** @param {string} text */
const bytes = (text) =>
  Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));

/** @param {ArrayBuffer} buffer */
const base64 = (buffer) =>
  btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

/**
 * Browsers have functions for this and the next, but older ones and some password managers lack them.
 * @param {any} options
 */
function fromJson(options) {
  /** @param {{id: string}} item */
  const withId = (item) => ({ ...item, id: bytes(item.id) });
  return {
    ...options,
    challenge: bytes(options.challenge),
    user: options.user && withId(options.user),
    allowCredentials: options.allowCredentials?.map(withId),
    excludeCredentials: options.excludeCredentials?.map(withId),
  };
}

/** @param {any} credential */
function toJson(credential) {
  const { id, type, response } = credential;
  const parts = response.attestationObject
    ? ["clientDataJSON", "attestationObject"]
    : ["clientDataJSON", "authenticatorData", "signature", "userHandle"];
  const encoded = parts.filter((part) => response[part]?.byteLength).map((part) => [part, base64(response[part])]);
  const transports = response.getTransports?.();
  const clientExtensionResults = { credProps: credential.getClientExtensionResults?.().credProps };
  return { id, rawId: id, type, response: { ...Object.fromEntries(encoded), transports }, clientExtensionResults };
}

/** @param {HTMLFormElement} form */
function offerPasskey(form) {
  /** @param {string} name */
  const field = (name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
  /** @param {string} [wanted] */
  const showNote = (wanted) => {
    for (const note of document.querySelectorAll("[data-passkey-note]")) {
      note.toggleAttribute("hidden", note.getAttribute("data-passkey-note") !== wanted);
    }
  };
  if (location.origin !== form.dataset.origin) return showNote("elsewhere");
  if (!window.PublicKeyCredential) return showNote("unsupported");

  let prompt = new AbortController();
  const newPrompt = () => {
    prompt.abort();
    prompt = new AbortController();
    return prompt.signal;
  };

  /** @param {AbortSignal} signal */
  async function fetchOptions(signal) {
    const body = new URLSearchParams(/** @type {any} */ (new FormData(form)));
    const answer = await fetch(form.dataset.options ?? "", { method: "POST", body, signal, redirect: "manual" });
    return answer.ok ? answer.json() : null;
  }

  /** @param {string} flow @param {Credential | null} credential */
  function send(flow, credential) {
    field("flow").value = flow;
    field("credential").value = credential ? JSON.stringify(toJson(credential)) : "";
    // The page's own URL keeps the fragment of the link that someone came for.
    if ("here" in form.dataset) form.action = "";
    form.submit();
  }

  async function autofill() {
    if (!("autofill" in form.dataset) || !(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
    const signal = newPrompt();
    const options = await fetchOptions(signal);
    if (!options) return;
    // The prompt can wait for longer than its challenge lives. Timers stand still while a computer sleeps.
    const renewAt = Date.now() + options.publicKey.timeout * 0.8;
    const renewal = setInterval(() => Date.now() > renewAt && !document.hidden && startAutofill(), 1000);
    signal.addEventListener("abort", () => clearInterval(renewal));
    const publicKey = fromJson(options.publicKey);
    send(options.flow, await navigator.credentials.get({ publicKey, signal, mediation: "conditional" }));
  }
  // Nobody asked for autofill, so nobody is told if it fails.
  const startAutofill = () => autofill().catch(() => {});

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    showNote();
    const signal = newPrompt();
    try {
      const options = await fetchOptions(signal);
      // The server refuses, and its page says why.
      if (!options) return send("", null);
      const request = { publicKey: fromJson(options.publicKey), signal };
      const asked = options.publicKey.user ? navigator.credentials.create(request) : navigator.credentials.get(request);
      send(options.flow, await asked);
    } catch (error) {
      if (signal.aborted) return;
      showNote(error instanceof DOMException && error.name === "InvalidStateError" ? "known" : "failed");
      startAutofill();
    }
  });
  form.hidden = false;
  startAutofill();
}

document.querySelectorAll("form.passkey").forEach((form) => offerPasskey(/** @type {HTMLFormElement} */ (form)));
