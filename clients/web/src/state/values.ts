// The value of each parameter. An edit shows at once, and goes out as fast as the server takes it.
import { batch, effect, type Signal, signal } from "@preact/signals";
import { Topic } from "proto/event_pb";
import type { Value as ValueMessage } from "proto/parameter_pb";
import { onEvent } from "../link/connection";
import { want } from "../link/topics";
import { valueText } from "../maths/units";
import { complain } from "./notices";
import { NO_STRUCTURE, structure } from "./scene";
import { type ChangeKind, commit, stage, staged, stagingAll, unstage } from "./staging";
import { describe, pathsUnder } from "./table";

/** A choice is its name, and a toggle 0 or 1. */
export type Value = number | string;

interface Cell {
  server: Signal<Value | undefined>;
  /** An edit that the server has yet to answer. */
  edited: Signal<Value | undefined>;
}

const cells = new Map<string, Cell>();
let unsent = new Map<string, Value>();
let sending = false;

function cellAt(path: string): Cell {
  let cell = cells.get(path);
  if (!cell) cells.set(path, (cell = { server: signal(), edited: signal() }));
  return cell;
}

const plain = (message?: Pick<ValueMessage, "kind">) => message?.kind.value;

export const defaultAt = (path: string): Value => plain(describe(path)?.defaultValue) ?? 0;
export const isStaged = (path: string) => staged.value.has(path);

export function valueAt(path: string): Value {
  const change = staged.value.get(path)?.changes[0];
  const cell = cellAt(path);
  const waiting = change?.case === "set" ? change.value.value?.kind?.value : undefined;
  return waiting ?? cell.edited.value ?? cell.server.value ?? defaultAt(path);
}

export const numberAt = (path: string) => Number(valueAt(path));
export const textAt = (path: string) => String(valueAt(path));
export const isOn = (path: string) => valueAt(path) === 1;

function setting(path: string, value: Value): ChangeKind {
  const kind =
    typeof value === "number" ? { case: "number" as const, value } : { case: "text" as const, value };
  return { case: "set", value: { path, value: { kind } } };
}

async function sendEdits(): Promise<void> {
  while (unsent.size > 0) {
    const sent = [...unsent];
    unsent = new Map();
    let taken = true;
    try {
      await commit(
        sent.map(([path, value]) => setting(path, value)),
        { noWait: true },
      );
    } catch (error) {
      taken = false;
      complain(error);
    }
    batch(() => {
      for (const [path, value] of sent) {
        if (taken) cellAt(path).server.value = value;
        if (!unsent.has(path)) cellAt(path).edited.value = undefined;
      }
    });
  }
  sending = false;
}

/** Values that are set in one go reach the server as one commit. */
export function setValue(path: string, value: Value): void {
  if (value === valueAt(path)) return;
  if (stagingAll.value) {
    const row = describe(path);
    const text = `${path}: ${row ? valueText(row, value) : value}`;
    stage(path, { text, changes: [setting(path, value)] });
    return;
  }
  if (isStaged(path)) unstage(path);
  cellAt(path).edited.value = value;
  unsent.set(path, value);
  if (!sending) queueMicrotask(() => void sendEdits());
  sending = true;
}

/** Whether the first scene has come whole. Before that, a knob would start from a value that is not its own. */
export const arrived = signal(false);

effect(() => {
  if (arrived.value) return;
  // Values come in the table's order, so the last of a block stands for all of it.
  const whole = (branch: string) => cellAt(pathsUnder(branch).at(-1) ?? "").server.value !== undefined;
  const { blocks } = structure.value;
  const described = structure.value !== NO_STRUCTURE && whole("");
  arrived.value = described && blocks.every(({ type, path }) => type === "output" || whole(path));
});

want(Topic.VALUES);
onEvent((event) => {
  if (event.case !== "values") return;
  batch(() => {
    for (const { path, value } of event.value.values) cellAt(path).server.value = plain(value);
  });
});
