// What both views need. Text always goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export async function post(path, body) {
  let response;
  try {
    response = await fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
  } catch {
    throw new Error("longrate does not answer. Start it again with: longrate serve");
  }
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ error: "longrate failed. Its terminal says why." }));
  throw new Error(refusal.error);
}

// Runs one task at a time. Calls that come meanwhile become a single run afterwards, on the latest settings.
export function coalesced(task) {
  let running = false;
  let again = false;
  return async function run() {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await task(() => again);
      }
    } finally {
      running = false;
    }
  };
}
