// Runs in the browser, on a node's page only. It asks the node for the page again, and replaces what has changed.

const POLL_MS = 2000;
const ANSWER_WITHIN_MS = 5000;

const page = document.getElementById("page")!;
let asked = 0;

/** Whether a `details` is open is the reader's choice, and no difference. */
function outline(element: Element): string {
  const names = element.getAttributeNames().filter((name) => name !== "open");
  return JSON.stringify([element.tagName, names.map((name) => [name, element.getAttribute(name)])]);
}

/** Leaves unchanged parts alone, so that the reader keeps a selection, a tooltip or an open list. */
function update(shown: Node, wanted: Node): void {
  const [old, fresh] = [[...shown.childNodes], [...wanted.childNodes]];
  for (const [i, node] of fresh.entries()) {
    const current = old[i];
    if (!current) shown.appendChild(node);
    else if (current.isEqualNode(node)) continue;
    else if (current instanceof Element && node instanceof Element && outline(current) === outline(node))
      update(current, node);
    else current.replaceWith(node);
  }
  for (const node of old.slice(fresh.length)) node.remove();
}

async function refresh(): Promise<void> {
  const turn = ++asked;
  const query = new URLSearchParams([...page.querySelectorAll("select")].map(({ value }) => ["show", value]));
  const answer = await fetch(`status.json?${query}`, { signal: AbortSignal.timeout(ANSWER_WITHIN_MS) })
    .then((response): Promise<{ html: string }> | null => (response.ok ? response.json() : null))
    .catch(() => null);
  if (turn !== asked) return;
  if (answer) {
    const template = Object.assign(document.createElement("template"), { innerHTML: answer.html });
    update(page, template.content);
  } else {
    const textContent = "No answer. These are the node's last figures";
    Object.assign(page.querySelector(".state")!, { className: "state bad", textContent });
  }
}

function poll(): void {
  setTimeout(async () => {
    try {
      if (!document.hidden) await refresh();
    } finally {
      poll();
    }
  }, POLL_MS);
}

page.addEventListener("change", refresh);
poll();

export {};
