type Waiting<Input, Output> = {
  input: Input;
  resolve(output: Output): void;
  reject(error: unknown): void;
};

const MAX_BATCH_SIZE = 500;

/**
 * Gathers calls and gives them to `run` together, one batch at a time. A call only ever joins a
 * batch that has not started, so its answer is never older than the call itself.
 */
export function createBatcher<Input, Output>(
  run: (inputs: Input[]) => Promise<Output[]>,
): (input: Input) => Promise<Output> {
  const queue: Array<Waiting<Input, Output>> = [];
  let busy = false;

  async function runNext(): Promise<void> {
    const batch = queue.splice(0, MAX_BATCH_SIZE);
    try {
      const outputs = await run(batch.map(({ input }) => input));
      for (const [index, { resolve }] of batch.entries()) resolve(outputs[index] as Output);
    } catch (error) {
      // Those who queued meanwhile would only wait as long again for the same failure.
      for (const { reject } of [...batch, ...queue.splice(0)]) reject(error);
    }
    busy = queue.length > 0;
    if (busy) setImmediate(runNext);
  }

  return (input) =>
    new Promise((resolve, reject) => {
      queue.push({ input, resolve, reject });
      if (busy) return;
      busy = true;
      setImmediate(runNext);
    });
}
