// Splits and layers: each route is a bar over the keys that it takes.
import { create } from "@bufbuild/protobuf";
import { type Route, RouteSchema } from "proto/scene_pb";
import { arrowStep, drag, placeIn } from "../controls/drag";
import { Menu, NumberBox } from "../controls/fields";
import { Icon } from "../controls/icon";
import { Panel, tintOf } from "../controls/panel";
import { keyAt, layKeys } from "../maths/keys";
import { clamp, indices } from "../maths/scales";
import { noteName } from "../maths/units";
import { Keys } from "../play/keyboard";
import { heldKeys } from "../play/notes";
import { part, parts } from "../state/scene";
import { outputNames } from "./devices";
import { MappingRow } from "./mapping_row";
import { destinationText, routes, type Row } from "./mappings";

const KEYS = layKeys(0, 127);
const KEY_OPTIONS = KEYS.map(({ key }) => [key, noteName(key)] as const);
const MIDDLE_C = 60;
const OUTPUT_CHANNELS = indices(17).map((channel) => [channel, channel ? String(channel) : "Same"] as const);
/** Marks an output among the parts in a menu. No part's name holds a slash. */
const OUTPUT = "/";

const highOf = (route: Route) => route.noteHigh ?? 127;
const setLow = (row: Row<Route>, key: number) =>
  routes.edit(row, { noteLow: clamp(key, 0, highOf(row.value)) });
const setHigh = (row: Row<Route>, key: number) =>
  routes.edit(row, { noteHigh: clamp(key, row.value.noteLow, 127) });

/** The part after the route's, so that a split or a layer has two sounds at once where there are two. */
function nextPart(route: Route): Partial<Route> {
  const names = parts.value.map(({ name }) => name);
  const next = names[(names.indexOf(route.part) + 1) % names.length];
  return next === undefined ? {} : endingAt(next);
}

const endingAt = (choice: string): Partial<Route> =>
  choice.startsWith(OUTPUT)
    ? { part: "", output: choice.slice(OUTPUT.length) }
    : { part: choice, output: "", outputChannel: 0 };

function split(row: Row<Route>): void {
  const [low, high] = [row.value.noteLow, highOf(row.value)];
  const at = low < MIDDLE_C && MIDDLE_C <= high ? MIDDLE_C : Math.ceil((low + high) / 2);
  routes.edit(row, { noteHigh: at - 1 });
  routes.add({ ...row.value, noteLow: at, ...nextPart(row.value) });
}

function Grip({ label, value, onChange }: { label: string; value: number; onChange: (key: number) => void }) {
  return (
    <span
      class="grip"
      role="slider"
      tabIndex={0}
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={127}
      aria-valuenow={value}
      aria-valuetext={noteName(value)}
      onKeyDown={(event) => {
        if (arrowStep(event) === 0) return;
        event.preventDefault();
        onChange(value + arrowStep(event) * (event.shiftKey ? 12 : 1));
      }}
      onPointerDown={(press) => {
        const lanes = press.currentTarget.closest(".lanes");
        if (lanes)
          drag(press, (event) =>
            onChange(keyAt(KEYS, clamp(placeIn(lanes, event).x, 0, 0.999), true)?.key ?? value),
          );
      }}
    />
  );
}

function Zone({ row, name }: { row: Row<Route>; name: string }) {
  const { noteLow, part: partName } = row.value;
  const [low, high] = [KEYS[noteLow], KEYS[highOf(row.value)]];
  if (!low || !high || row.state === "removed") return null;
  return (
    <div
      class={`zone ${row.state} ${tintOf(partName)}`}
      style={{ marginLeft: `${100 * low.left}%`, width: `${100 * (high.left + high.width - low.left)}%` }}
    >
      <Grip label={`Lowest key of ${name}`} value={low.key} onChange={(key) => setLow(row, key)} />
      <span class="caption">
        <b>{destinationText(row.value)}</b> {noteName(low.key)} to {noteName(high.key)}
      </span>
      <Grip label={`Highest key of ${name}`} value={high.key} onChange={(key) => setHigh(row, key)} />
    </div>
  );
}

function RouteRow({ row, name }: { row: Row<Route>; name: string }) {
  const route = row.value;
  const edit = (change: Partial<Route>) => routes.edit(row, change);
  const ends = [
    ...parts.value.map((each) => [each.name, each.name] as const),
    ...outputNames.value.map((each) => [OUTPUT + each, `output ${each}`] as const),
  ];
  const number = (label: string, key: "velocityLow" | "velocityHigh" | "transpose", min: number) => (
    <NumberBox
      whole
      label={label}
      min={min}
      max={127}
      value={route[key] ?? 0}
      onChange={(to) => edit({ [key]: to })}
    />
  );
  return (
    <MappingRow name={name} row={row} tint={tintOf(route.part)} edit={edit} remove={() => routes.remove(row)}>
      <Menu
        label="Part"
        value={route.output ? OUTPUT + route.output : route.part}
        options={ends}
        onChange={(to) => edit(endingAt(to))}
      />
      {route.output && (
        <Menu
          label="Sent on"
          value={route.outputChannel}
          options={OUTPUT_CHANNELS}
          onChange={(outputChannel) => edit({ outputChannel })}
        />
      )}
      <Menu label="From" value={route.noteLow} options={KEY_OPTIONS} onChange={(key) => setLow(row, key)} />
      <Menu label="To" value={highOf(route)} options={KEY_OPTIONS} onChange={(key) => setHigh(row, key)} />
      {number("Softest", "velocityLow", 1)}
      {number("Hardest", "velocityHigh", 1)}
      {number("Transpose", "transpose", -127)}
      <button disabled={route.noteLow === highOf(route)} onClick={() => split(row)}>
        Split
      </button>
      <button onClick={() => routes.add({ ...route, ...nextPart(route) })}>Layer</button>
      {row.state === "live" && route.waiting && <span class="hint">Waiting for its device</span>}
      {row.state === "live" && route.outputWaiting && <span class="hint">Waiting for its output</span>}
    </MappingRow>
  );
}

function Ruler() {
  return (
    <div class="keyboard ruler" aria-hidden="true">
      <Keys keys={KEYS} down={heldKeys.value} />
    </div>
  );
}

export function Zones() {
  const rows = routes.rows();
  const whole = { device: "*", part: part.value?.name, noteHigh: 127, velocityLow: 1, velocityHigh: 127 };
  return (
    <Panel
      title="Splits and layers"
      tools={
        <button disabled={!part.value} onClick={() => routes.add(create(RouteSchema, whole))}>
          <Icon name="add" />
          Add route
        </button>
      }
    >
      <div class="zones">
        <div class="lanes">
          {rows.length === 0 && <p class="hint">With no route, no key plays.</p>}
          {rows.map((row, index) => (
            <Zone key={row.subject} row={row} name={`route ${index + 1}`} />
          ))}
          <Ruler />
        </div>
      </div>
      {rows.map((row, index) => (
        <RouteRow key={row.subject} row={row} name={`Route ${index + 1}`} />
      ))}
    </Panel>
  );
}
