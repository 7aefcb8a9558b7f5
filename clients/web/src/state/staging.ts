// Changes that wait in this page until they are committed together. They outlast a break in the connection.
import type { MessageInitShape } from "@bufbuild/protobuf";
import { signal } from "@preact/signals";
import type { ChangeSchema } from "proto/change_pb";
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
