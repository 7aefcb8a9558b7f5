// MIDI learn: the next controller that moves is mapped to a parameter.
import { signal } from "@preact/signals";
import { call } from "../link/connection";
import { attempt, complain, notify } from "./notices";

/** The request that is waiting for a controller. */
export const learning = signal<{ path: string }>();

export function stopLearning(): void {
  if (!learning.value) return;
  learning.value = undefined;
  attempt(call({ case: "stop", value: {} }, "done"));
}

export async function learn(path: string): Promise<void> {
  stopLearning();
  const request = (learning.value = { path });
  try {
    const map = await call({ case: "learn", value: { map: { path } } }, "ccMap");
    notify(`Controller ${map.cc} of ${map.device} now moves ${path}`);
  } catch (error) {
    if (learning.value === request) complain(error);
  }
  if (learning.value === request) learning.value = undefined;
}
