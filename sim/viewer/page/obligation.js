// clausesOf: the monitor's words for an open obligation, taken apart for display.

const CLAUSE_BREAK = "; and ";
const TIMED_CLAUSE = /^(at step (\d+)|at (?:some|every) step from \d+ to \d+): ([^;]*)$/;

/**
 * Returns the things that must all hold, each as {when, what, due}. A clause
 * that is not of the form "at ...: formula" has only what. It is due if it
 * must hold at the step after the given one.
 */
function clausesOf(text, step) {
  const parts = [];
  let depth = 0;
  for (const piece of text.split(CLAUSE_BREAK)) {
    parts.push(depth > 0 ? parts.pop() + CLAUSE_BREAK + piece : piece);
    depth += piece.split("[").length - piece.split("]").length;
  }
  return parts.map((part) => {
    const [, when, at, what = part] = TIMED_CLAUSE.exec(part) ?? [];
    return { when, what, due: Number(at) === step + 1 };
  });
}
