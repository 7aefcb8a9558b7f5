// Subscriptions that last for as long as anything wants them, across reconnections.
import { effect } from "@preact/signals";
import type { Topic } from "proto/event_pb";
import { call, link } from "./connection";

const wanted = new Map<Topic, number>();

function tell(request: "subscribe" | "unsubscribe", topics: Topic[]): void {
  if (link.peek() !== "online" || topics.length === 0) return;
  // It fails only with the connection, and the next one subscribes afresh.
  call({ case: request, value: { topics } }, "done").catch(() => undefined);
}

effect(() => {
  if (link.value === "online") tell("subscribe", [...wanted.keys()]);
});

/** Returns the function that gives it up. */
export function want(topic: Topic): () => void {
  if (!wanted.has(topic)) tell("subscribe", [topic]);
  wanted.set(topic, (wanted.get(topic) ?? 0) + 1);
  return () => {
    const left = (wanted.get(topic) ?? 1) - 1;
    wanted.set(topic, left);
    if (left > 0) return;
    wanted.delete(topic);
    tell("unsubscribe", [topic]);
  };
}
