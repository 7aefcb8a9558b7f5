// Changes that wait in this page until they are committed together. They outlast a break and a reload.
import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { effect, signal } from "@preact/signals";
import { ChangeSchema } from "proto/change_pb";
import { call } from "../link/connection";
import { attempt } from "./notices";

export type ChangeKind = NonNullable<MessageInitShape<typeof ChangeSchema>["kind"]>;

export interface Staged {
  /** For the review. */
  text: string;
  changes: ChangeKind[];
}

/** By what each is about, so that a later change of the same thing takes the place of an earlier one. */
export const staged = signal<ReadonlyMap<string, Staged>>(new Map());
/** Whether knobs and loads are staged too. Routes and CC maps always are. */
export const stagingAll = signal(false);

const STORAGE_KEY = "carillon.staged";

/** Each change as the protocol's bytes, which a later version of the page reads too. */
interface Stored {
  all: boolean;
  entries: { subject: string; text: string; changes: number[][] }[];
}

function store(): void {
  const entries = [...staged.value].map(([subject, { text, changes }]) => ({
    subject,
    text,
    changes: changes.map((kind) => [...toBinary(ChangeSchema, create(ChangeSchema, { kind }))]),
  }));
  const stored: Stored = { all: stagingAll.value, entries };
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(stored));
  } catch {
    // Where the browser keeps nothing, staging works for as long as the page does.
  }
}

function restore(): void {
  const { all = false, entries = [] } = JSON.parse(
    sessionStorage.getItem(STORAGE_KEY) ?? "{}",
  ) as Partial<Stored>;
  stagingAll.value = all;
  for (const { subject, text, changes } of entries)
    stage(subject, {
      text,
      changes: changes.map((bytes) => fromBinary(ChangeSchema, Uint8Array.from(bytes)).kind),
    });
}

/** For this tab alone, and until it is closed. A tablet reloads a page that was in the background. */
export function keepStagedOverReloads(): void {
  try {
    restore();
  } catch {
    unstage(...staged.value.keys()); // A part of it would be half a commit.
  }
  effect(store);
}

export function commit(changes: ChangeKind[], options: { dryRun?: boolean; noWait?: boolean } = {}) {
  return call(
    { case: "commit", value: { changes: changes.map((kind) => ({ kind })), ...options } },
    "committed",
  );
}

export function stage(subject: string, entry: Staged): void {
  staged.value = new Map(staged.value).set(subject, entry);
}

export function unstage(...subjects: string[]): void {
  staged.value = new Map([...staged.value].filter(([subject]) => !subjects.includes(subject)));
}

/** Loads a patch or a scene, now or with the next commit. What was staged under `branch` is superseded. */
export function load(branch: string, text: string, change: ChangeKind): void {
  if (!stagingAll.value) {
    attempt(commit([change]));
    return;
  }
  unstage(...[...staged.value.keys()].filter((subject) => subject.startsWith(`${branch}/`)));
  stage(`${branch}/`, { text, changes: [change] });
}

const stagedChanges = () => [...staged.value.values()].flatMap(({ changes }) => changes);

export const checkStaged = () => commit(stagedChanges(), { dryRun: true });

/** A refusal leaves everything staged. */
export async function commitStaged(): Promise<void> {
  const sent = staged.value;
  await commit(stagedChanges());
  staged.value = new Map([...staged.value].filter(([subject, entry]) => sent.get(subject) !== entry));
}
