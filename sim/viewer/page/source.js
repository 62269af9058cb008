// Source: where the recording comes from, inside the page or from its server.

class Source {
  saved = byId("recording").textContent;
  live = false; // more may come
  canReplan = false;
  paced = false; // the run itself follows pause and speed
  #sending = Promise.resolve();

  /** Hands each record to onRecord, and resolves when there are no more. */
  async read(onRecord) {
    const reader = (await this.#open()).pipeThrough(new TextDecoderStream()).getReader();
    try {
      for (let rest = "", chunk; !(chunk = await reader.read()).done; ) {
        const lines = chunk.value.split("\n");
        lines[0] = rest + lines[0];
        rest = lines.pop();
        for (const line of lines) onRecord(JSON.parse(line));
      }
    } finally {
      this.live = this.canReplan = this.paced = false;
    }
  }

  async #open() {
    if (this.saved) {
      const text = atob(this.saved);
      const bytes = new Uint8Array(text.length);
      for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
      return new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    }
    const response = await fetch("recording");
    if (!response.ok) throw new Error(await response.text());
    this.canReplan = response.headers.get("Muster-Replan") === "true";
    this.paced = response.headers.get("Muster-Paced") === "true";
    this.live = this.canReplan || this.paced;
    return response.body;
  }

  /** Sends a command after those before it, and resolves to the server's reply. */
  send(command, body) {
    const reply = this.#sending.then(async () => {
      const response = await fetch(command, { method: "POST", body: JSON.stringify(body) });
      const text = await response.text();
      if (!response.ok) throw new Error(text);
      return text;
    });
    this.#sending = reply.catch(() => {});
    return reply;
  }
}
