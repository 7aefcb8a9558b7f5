// A knob for a parameter that is a number.
import { useState } from "preact/hooks";
import type { Parameter } from "proto/parameter_pb";
import { clamp, constrain, fromFader, toFader } from "../maths/scales";
import { parseValue, valueText } from "../maths/units";
import { modulatedPaths } from "../state/modulation";
import { notify } from "../state/notices";
import { defaultAt, isStaged, numberAt, setValue } from "../state/values";
import { arrowStep, drag } from "./drag";
import { inspected } from "./inspector";

const TRAVEL_PIXELS = 220;
const FINE = 0.1;
/** A finger has no Shift key: it turns finely once it is this far to the side. */
const FINE_ASIDE_PIXELS = 70;
const SWEEP = 1.5 * Math.PI;

function onRim(place: number, radius: number): string {
  const angle = (place - 0.5) * SWEEP;
  return `${(radius * Math.sin(angle)).toFixed(2)} ${(-radius * Math.cos(angle)).toFixed(2)}`;
}

function arc(one: number, other: number): string {
  const [from, to] = [Math.min(one, other), Math.max(one, other)];
  return `M${onRim(from, 21)}A21 21 0 ${Number((to - from) * SWEEP > Math.PI)} 1 ${onRim(to, 21)}`;
}

function afterKey(event: KeyboardEvent, row: Parameter, path: string): number | undefined {
  if (event.key === "Home") return row.min;
  if (event.key === "End") return row.max;
  if (event.key === "Delete" || event.key === "Backspace") return Number(defaultAt(path));
  const steps = arrowStep(event) + 10 * (Number(event.key === "PageUp") - Number(event.key === "PageDown"));
  if (steps === 0) return undefined;
  if (row.step > 0) return constrain(row, numberAt(path) + steps * row.step);
  return fromFader(row, toFader(row, numberAt(path)) + steps * 0.01 * (event.shiftKey ? FINE : 1));
}

export function Knob(props: { path: string; row: Parameter; label: string; reach?: number }) {
  const { path, label, reach } = props;
  const [typing, setTyping] = useState(false);
  const value = numberAt(path);
  const end = Math.min(Math.max(reach ?? 0, Math.abs(value)), props.row.max);
  const row = reach === undefined ? props.row : { ...props.row, min: -end, max: end };
  const text = valueText(row, value);
  const place = toFader(row, value);

  function turn(press: PointerEvent) {
    let turned = place;
    drag(press, (event, way) => {
      if (way.y === 0) return;
      const fine = event.shiftKey || Math.abs(event.clientX - press.clientX) > FINE_ASIDE_PIXELS;
      turned = clamp(turned - (way.y / TRAVEL_PIXELS) * (fine ? FINE : 1));
      setValue(path, fromFader(row, turned));
    });
  }

  function onKey(event: KeyboardEvent) {
    const next = afterKey(event, row, path);
    if (next !== undefined) setValue(path, next);
    else if (event.key === "Enter") setTyping(true);
    else return;
    event.preventDefault();
  }

  function take(typed: string) {
    setTyping(false);
    if (typed === text || typed.trim() === "") return;
    const parsed = parseValue(row, typed);
    if (parsed === undefined) notify(`${label}: “${typed}” is not a value; type one like ${text}`, true);
    else setValue(path, constrain(props.row, parsed));
  }

  return (
    <div class={`knob${isStaged(path) ? " staged" : ""}`} data-path={path}>
      <button class="name" tabIndex={-1} title={row.help} onClick={() => (inspected.value = path)}>
        {label}
      </button>
      <div
        class="dial"
        role="slider"
        tabIndex={0}
        aria-label={label}
        aria-valuemin={row.min}
        aria-valuemax={row.max}
        aria-valuenow={value}
        aria-valuetext={text}
        onPointerDown={turn}
        onDblClick={() => setValue(path, defaultAt(path))}
        onKeyDown={onKey}
        onContextMenu={(event) => {
          event.preventDefault();
          // A finger that rests on a knob is playing it.
          if (!(event instanceof PointerEvent) || event.pointerType !== "touch") inspected.value = path;
        }}
      >
        <svg viewBox="-25 -25 50 46" aria-hidden="true">
          <path class="track" d={arc(0, 1)} />
          <path class="amount" d={arc(row.min === -row.max ? 0.5 : 0, place)} />
          <circle class="cap" r="15.5" />
          <path class="pointer" d={`M${onRim(place, 6)}L${onRim(place, 13.5)}`} />
          {modulatedPaths.value.has(path) && <circle class="modulated" cx="22" cy="-21" r="2.5" />}
        </svg>
      </div>
      {typing ? (
        <Entry label={label} text={text} take={take} />
      ) : (
        <button class="value" tabIndex={-1} onClick={() => setTyping(true)}>
          {text}
        </button>
      )}
    </div>
  );
}

function selectAll(input: HTMLInputElement | null) {
  // It is not in the document yet when its reference is given.
  queueMicrotask(() => input?.select());
}

function Entry({ label, text, take }: { label: string; text: string; take: (typed: string) => void }) {
  return (
    <input
      class="value"
      aria-label={`${label} value`}
      defaultValue={text}
      ref={selectAll}
      onBlur={(event) => take(event.currentTarget.value)}
      onKeyDown={(event) => {
        if (event.key !== "Enter" && event.key !== "Escape") return;
        if (event.key === "Escape") event.currentTarget.value = "";
        event.currentTarget.parentElement?.querySelector<HTMLElement>(".dial")?.focus();
      }}
    />
  );
}
