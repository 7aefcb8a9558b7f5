// The control that suits a parameter, from its row in the table.
import type { ComponentChildren } from "preact";
import { Parameter_Kind as Kind } from "proto/parameter_pb";
import { catalog } from "../link/connection";
import { indices } from "../maths/scales";
import { valueText, wordsOf } from "../maths/units";
import { describe, pathsUnder } from "../state/table";
import { isOn, isStaged, numberAt, setValue, textAt } from "../state/values";
import { Menu, type Option, Switch, TextBox } from "./fields";
import type { IconName } from "./icon";
import { Knob } from "./knob";

/** Where a key's own words are too long to stand over a knob. */
const LABELS: Record<string, string> = {
  detune_cents: "Detune",
  stereo_spread: "Stereo",
  frame_spread: "Frames",
  phase_modulation: "Phase mod",
  pulse_width: "Width",
  key_tracking: "Key track",
  pitch_bend_range: "Bend",
  bend_range: "Bend",
  velocity_curve: "Touch",
  max_voices: "Voices",
  sustain_point: "Sustain",
};

const labelOf = (path: string) => {
  const key = path.slice(path.lastIndexOf("/") + 1);
  const title = describe(path)?.title ?? "";
  return title === "" ? (LABELS[key] ?? wordsOf(key)) : title;
};

/** A whole number with two values, such as a filter's slope, is a choice to the hand. */
function isKnob(path: string): boolean {
  const row = describe(path);
  return row?.kind === Kind.NUMBER || (row?.kind === Kind.INTEGER && row.max - row.min > row.step);
}

const targetOptions = (): Option<string>[] =>
  ["none", ...catalog.value.modulationTargets].map((target) => [
    target,
    target
      .replace(/^voice\//, "")
      .split("/")
      .map(wordsOf)
      .join(" › "),
  ]);

interface ControlProps {
  path: string;
  label?: string;
  /** For a toggle, in place of its label. */
  icon?: IconName;
  /** For text, in place of a box to type in. */
  options?: Option<string>[];
  /** For a depth: how far its knob turns each way, where the parameter's whole range would be too coarse. */
  reach?: number;
}

export function Control({ path, label = labelOf(path), icon, options, reach }: ControlProps) {
  const row = describe(path);
  if (!row) return null;
  if (isKnob(path)) return <Knob path={path} row={row} label={label} reach={reach} />;

  const set = (value: number | string) => setValue(path, value);
  let field;
  if (row.kind === Kind.TOGGLE) {
    field = <Switch label={label} icon={icon} value={isOn(path)} onChange={(on) => set(Number(on))} />;
  } else if (row.kind === Kind.INTEGER) {
    const both = indices(2).map((index) => row.min + index * row.step);
    const named = both.map((value) => [value, valueText(row, value)] as const);
    field = <Menu label={label} value={numberAt(path)} options={named} onChange={set} />;
  } else {
    if (row.kind === Kind.CHOICE) options = row.choices.map((choice) => [choice, wordsOf(choice)]);
    if (row.kind === Kind.TARGET) options = targetOptions();
    const shared = { label, value: textAt(path), onChange: set };
    field = options ? <Menu {...shared} options={options} /> : <TextBox {...shared} />;
  }
  return (
    <div class={`control${isStaged(path) ? " staged" : ""}`} data-path={path} title={row.help}>
      {field}
    </div>
  );
}

/**
 * Every parameter that lies directly in a branch, so that a new row in the table appears by itself.
 * `except` names those that the panel shows in a way of its own. Children stand between menus and knobs.
 */
export function Controls(props: { branch: string; except?: string[]; children?: ComponentChildren }) {
  const { branch, except = [], children } = props;
  const paths = pathsUnder(branch).filter((path) => {
    const key = path.slice(branch.length + 1);
    return !key.includes("/") && !except.includes(key);
  });
  const group = (style: string, members: string[]) =>
    members.length > 0 && (
      <div class={style}>
        {members.map((path) => (
          <Control key={path} path={path} />
        ))}
      </div>
    );
  return (
    <>
      {group(
        "fields",
        paths.filter((path) => !isKnob(path)),
      )}
      {children}
      {group("knobs", paths.filter(isKnob))}
    </>
  );
}
