const addresses = new Map<string, string>();

/**
 * Starts a worker from the text of its script. A blob address has the page's own origin, so this works wherever the
 * library was loaded from, and no bundler has to know of it.
 */
export function startWorker(script: string, name: string): Worker {
  const address = addresses.get(script) ?? URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
  addresses.set(script, address);
  return new Worker(address, { name });
}
