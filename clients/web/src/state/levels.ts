// How loud each block is and how hard the server works.
import { signal } from "@preact/signals";
import { type Load, Topic } from "proto/event_pb";
import { onEvent } from "../link/connection";
import { want } from "../link/topics";
import { decibels } from "../maths/scales";

export const FLOOR_DB = -60;
const FALL_DB_AN_EVENT = 1.5;
const LOADS_KEPT = 120;

export interface Level {
  leftDb: number;
  rightDb: number;
  voices: number;
}

export const SILENT: Level = { leftDb: FLOOR_DB, rightDb: FLOOR_DB, voices: 0 };

/** By block. A block that is silent is left out. */
export const levels = signal<ReadonlyMap<string, Level>>(new Map());
/** The newest last. */
export const loads = signal<Load[]>([]);

const follow = (peak: number, beforeDb: number) =>
  Math.max(decibels(peak), beforeDb - FALL_DB_AN_EVENT, FLOOR_DB);

want(Topic.METERS);
want(Topic.LOAD);
onEvent((event) => {
  if (event.case === "load") loads.value = [...loads.value, event.value].slice(-LOADS_KEPT);
  if (event.case !== "meters") return;
  const now = new Map<string, Level>();
  for (const { block, peakLeft, peakRight, voices } of event.value.meters) {
    const before = levels.value.get(block) ?? SILENT;
    const level = {
      leftDb: follow(peakLeft, before.leftDb),
      rightDb: follow(peakRight, before.rightDb),
      voices,
    };
    if (voices > 0 || Math.max(level.leftDb, level.rightDb) > FLOOR_DB) now.set(block, level);
  }
  if (now.size > 0 || levels.value.size > 0) levels.value = now;
});
