/** A promise that a test resolves by hand, to hold work at a known point. */
export function createSignal() {
  let send = () => {};
  const received = new Promise<void>((resolve) => {
    send = resolve;
  });
  return { send, received };
}
