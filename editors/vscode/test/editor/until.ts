import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

export const PATIENCE_MS = 90_000;

/** Waits for something that the page does not show. */
export async function until<T>(what: string, read: () => T, expected: T): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!isDeepStrictEqual(read(), expected) && Date.now() < deadline) await setTimeout(50);
  assert.deepEqual(read(), expected, `timed out before ${what}: ${JSON.stringify(read())}`);
}

/** Runs `start` and `finish` until `finish` succeeds, with `undo` after each failure. */
export async function retry(
  start: () => Promise<void>,
  finish: () => Promise<void>,
  undo?: () => Promise<void>,
): Promise<void> {
  for (const deadline = Date.now() + PATIENCE_MS; ;) {
    await start();
    try {
      await finish();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await undo?.();
    }
  }
}
