// The protobuf WebSocket: requests with their replies, events, and coming back after a break.
import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { signal } from "@preact/signals";
import { type Reply, RequestSchema, ServerMessageSchema } from "proto/carillon_pb";
import { CatalogSchema } from "proto/catalog_pb";
import { Error_Code } from "proto/error_pb";
import type { Event } from "proto/event_pb";

export type Command = NonNullable<MessageInitShape<typeof RequestSchema>["command"]>;
type Results = { [Result in Reply["result"] as NonNullable<Result["case"]>]: Result["value"] };

const RETRY_MS = { first: 250, longest: 2000 };
/** The server reports its load four times a second, so this much silence is a dead line. */
const SILENT_SECONDS = 8;

/** What a request fails with while there is no connection. The page shows that state by itself. */
export class CutOff extends Error {}

export const link = signal<"connecting" | "online" | "offline">("connecting");
/** Why the server turned this page away, if it did. */
export const refusal = signal("");
export const catalog = signal(create(CatalogSchema));

const listeners = new Set<(event: Event["kind"]) => void>();
const waiting = new Map<bigint, (reply?: Reply) => void>();
let socket: WebSocket | undefined;
let lastId = 0n;
let retryMs = RETRY_MS.first;

/** Returns the function that stops it. */
export function onEvent(listener: (event: Event["kind"]) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Rejects with the server's own sentence if it refuses. */
export function call<Case extends keyof Results>(command: Command, result: Case): Promise<Results[Case]> {
  return new Promise((resolve, reject) => {
    if (socket?.readyState !== WebSocket.OPEN) throw new CutOff();
    const id = ++lastId;
    socket.send(toBinary(RequestSchema, create(RequestSchema, { id, command })));
    waiting.set(id, (reply) => {
      if (!reply) reject(new CutOff());
      else if (reply.result.case === "error") reject(new Error(reply.result.value.message));
      else if (reply.result.case !== result) reject(new Error("the server is of another version; reload"));
      else resolve(reply.result.value as Results[Case]);
    });
  });
}

function receive(bytes: ArrayBuffer): void {
  const { kind } = fromBinary(ServerMessageSchema, new Uint8Array(bytes));
  if (kind.case === "event") for (const listener of listeners) listener(kind.value.kind);
  if (kind.case !== "reply") return;
  const { id, result } = kind.value;
  if (
    result.case === "error" &&
    (id === 0n || (result.value.code === Error_Code.DENIED && link.value !== "online"))
  )
    refusal.value = result.value.message;
  waiting.get(id)?.(kind.value);
  waiting.delete(id);
}

export function connect(): void {
  const address = new URL("../rpc", location.href);
  address.protocol = location.protocol === "https:" ? "wss:" : "ws:";
  const opened = (socket = new WebSocket(address));
  opened.binaryType = "arraybuffer";

  // Counts ticks, not time, so that a page that was itself asleep does not blame the server.
  let silentSeconds = 0;
  const watchdog = setInterval(() => {
    if (++silentSeconds >= SILENT_SECONDS) giveUp();
  }, 1000);

  function giveUp() {
    clearInterval(watchdog);
    opened.onclose = opened.onmessage = opened.onopen = null;
    opened.close();
    link.value = "offline";
    for (const settle of waiting.values()) settle();
    waiting.clear();
    setTimeout(connect, retryMs);
    retryMs = Math.min(2 * retryMs, RETRY_MS.longest);
  }

  opened.onclose = giveUp;
  opened.onmessage = (message: MessageEvent<ArrayBuffer>) => {
    silentSeconds = 0;
    receive(message.data);
  };
  opened.onopen = () => {
    // The token travels in a cookie. Only the answer to this tells whether it is still good.
    call({ case: "getCatalog", value: {} }, "catalog").then(
      (answer) => {
        catalog.value = answer;
        refusal.value = "";
        retryMs = RETRY_MS.first;
        link.value = "online";
      },
      () => opened.close(),
    );
  };
}
