// Routes and CC maps as they will be once what is staged has been committed.
import { equals } from "@bufbuild/protobuf";
import { type CcMap, CcMap_Mode, CcMapSchema, type Route, RouteSchema } from "proto/scene_pb";
import { noteName, wordsOf } from "../maths/units";
import { structure } from "../state/scene";
import { type ChangeKind, stage, staged, unstage } from "../state/staging";

export interface Row<T> {
  /** In `staged`. */
  subject: string;
  value: T;
  /** As the server has it. Undefined for one that is new. */
  live?: T;
  state: "live" | "staged" | "removed";
}

interface Kind<T> {
  noun: string;
  live: () => T[];
  add: (value: T) => ChangeKind;
  remove: (id: number) => ChangeKind;
  same: (one: T, other: T) => boolean;
  text: (value: T) => string;
}

let lastNew = 0;

/** The protocol has no way to edit one, so an edit is staged as a removal and an addition. */
function mappings<T extends Route | CcMap>(kind: Kind<T>) {
  const newPrefix = `new ${kind.noun} `;
  const stagedValue = (subject: string) => {
    const last = staged.value.get(subject)?.changes.at(-1)?.value;
    return typeof last === "object" ? (last as T) : undefined;
  };

  function put({ subject, live }: Pick<Row<T>, "subject" | "live">, value: T): void {
    if (!live)
      stage(subject, { text: `Add the ${kind.noun} ${kind.text(value)}`, changes: [kind.add(value)] });
    else if (kind.same(live, value)) unstage(subject);
    else {
      const text = `Change the ${kind.noun} ${kind.text(live)} into ${kind.text(value)}`;
      stage(subject, { text, changes: [kind.remove(live.id), kind.add(value)] });
    }
  }

  return {
    rows(): Row<T>[] {
      const old = kind.live().map((live): Row<T> => {
        const subject = `${kind.noun} ${live.id}`;
        const edited = stagedValue(subject);
        const state = edited ? "staged" : staged.value.has(subject) ? "removed" : "live";
        return { subject, live, value: edited ?? live, state };
      });
      const added = [...staged.value.keys()].flatMap((subject): Row<T>[] => {
        const value = subject.startsWith(newPrefix) && stagedValue(subject);
        return value ? [{ subject, value, state: "staged" }] : [];
      });
      return [...old, ...added];
    },
    add(value: T): void {
      // What was staged before a reload has taken some numbers.
      do ++lastNew;
      while (staged.value.has(`${newPrefix}${lastNew}`));
      put({ subject: `${newPrefix}${lastNew}` }, value);
    },
    edit: (row: Row<T>, change: Partial<T>) => put(row, { ...row.value, ...change }),
    remove({ subject, live }: Row<T>): void {
      if (live)
        stage(subject, {
          text: `Remove the ${kind.noun} ${kind.text(live)}`,
          changes: [kind.remove(live.id)],
        });
      else unstage(subject);
    },
  };
}

const sourceText = ({ device, channel }: Route | CcMap) =>
  (device === "*" ? "any device" : device) + (channel === 0 ? "" : ` on channel ${channel}`);

/** A part's name, or an output's. */
export const destinationText = ({ part, output, outputChannel }: Route) =>
  output === "" ? part : `output ${output}${outputChannel === 0 ? "" : `, channel ${outputChannel}`}`;

function routeText(route: Route): string {
  const { noteLow, noteHigh = 127, velocityLow = 1, velocityHigh = 127, transpose } = route;
  const keys = noteLow > 0 || noteHigh < 127 ? `, ${noteName(noteLow)} to ${noteName(noteHigh)}` : "";
  const touch = velocityLow > 1 || velocityHigh < 127 ? `, velocity ${velocityLow} to ${velocityHigh}` : "";
  const shift = transpose === 0 ? "" : `, transposed ${transpose}`;
  return `“${sourceText(route)}${keys}${touch} → ${destinationText(route)}${shift}”`;
}

function ccMapText(map: CcMap): string {
  const { cc, path, min, max, mode, softTakeover, echo, echoTo } = map;
  const range = min === undefined && max === undefined ? "" : `, ${min ?? "lowest"} to ${max ?? "highest"}`;
  const manner =
    (mode === CcMap_Mode.ABSOLUTE ? "" : `, ${modeName(mode)}`) + (softTakeover ? ", soft takeover" : "");
  const back = echoTo ? `, echo to ${echoTo}` : echo ? ", echo" : "";
  return `“${cc} of ${sourceText(map)} → ${path}${range}${manner}${back}”`;
}

export const modeName = (mode: CcMap_Mode) => wordsOf(CcMap_Mode[mode].toLowerCase());

export const routes = mappings<Route>({
  noun: "route",
  live: () => structure.value.routes,
  add: (value) => ({ case: "addRoute", value }),
  remove: (value) => ({ case: "removeRoute", value }),
  same: (one, other) => equals(RouteSchema, one, other),
  text: routeText,
});

export const ccMaps = mappings<CcMap>({
  noun: "CC map",
  live: () => structure.value.ccMaps,
  add: (value) => ({ case: "addCcMap", value }),
  remove: (value) => ({ case: "removeCcMap", value }),
  same: (one, other) => equals(CcMapSchema, one, other),
  text: ccMapText,
});
