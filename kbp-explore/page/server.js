// Talks to the program that serves this page.

async function post(path, request) {
  const response = await fetch(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request),
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

let latest = Promise.resolve();

/** Sends requests one after another, and skips one that is no longer wanted when its turn comes. */
export function send(path, request, isWanted = () => true) {
  const answer = latest.then(() => (isWanted() ? post(path, request) : undefined));
  latest = answer.catch(() => {});
  return answer;
}

export const cancel = () => post("cancel", {});

export const status = async () => (await fetch("status")).json();
