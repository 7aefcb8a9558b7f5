// Switches, menus and boxes to type in, for whatever value they are given.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { clamp } from "../maths/scales";
import { Icon, type IconName } from "./icon";

interface FieldProps<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
}

export function Switch({ label, value, onChange, icon }: FieldProps<boolean> & { icon?: IconName }) {
  return (
    <button
      class={icon ? "switch icon" : "switch"}
      role="switch"
      aria-checked={value}
      aria-label={label}
      onClick={() => onChange(!value)}
    >
      {icon ? <Icon name={icon} /> : label}
    </button>
  );
}

export function Field({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

export type Option<T> = readonly [value: T, text: string];

/** A value that is not among the options is shown all the same. */
export function Menu<T extends string | number>(props: FieldProps<T> & { options: readonly Option<T>[] }) {
  const { label, value, onChange } = props;
  const known = props.options.some(([each]) => each === value);
  const options = known ? props.options : [[value, String(value)] as const, ...props.options];
  return (
    <Field label={label}>
      <select
        aria-label={label}
        value={value}
        onChange={({ currentTarget }) => {
          const chosen = options[currentTarget.selectedIndex];
          // It shows the choice only once that has come back as `value`: the server may refuse it.
          currentTarget.value = String(value);
          if (chosen) onChange(chosen[0]);
        }}
      >
        {options.map(([each, text]) => (
          <option key={each} value={each}>
            {text}
          </option>
        ))}
      </select>
    </Field>
  );
}

/** Reports on Enter or on leaving. What is being typed is safe from updates meanwhile. */
export function TextBox(
  props: FieldProps<string> & { list?: string; placeholder?: string; numeric?: boolean },
) {
  const { label, value, onChange, numeric, ...attributes } = props;
  const [draft, setDraft] = useState<string>();
  return (
    <Field label={label}>
      <input
        {...attributes}
        class={numeric ? "numeric" : undefined}
        value={draft ?? value}
        spellcheck={false}
        autocapitalize="off"
        onInput={(event) => setDraft(event.currentTarget.value)}
        onChange={(event) => {
          setDraft(undefined);
          onChange(event.currentTarget.value);
        }}
      />
    </Field>
  );
}

export function NumberBox(props: FieldProps<number> & { min: number; max: number; whole?: boolean }) {
  const { label, value, onChange, min, max, whole } = props;
  function take(text: string) {
    const number = parseFloat(text.replace(",", "."));
    if (Number.isFinite(number)) onChange(clamp(whole ? Math.round(number) : number, min, max));
  }
  return <TextBox numeric label={label} value={String(value)} onChange={take} />;
}

export function IconButton(props: {
  icon: IconName;
  label: string;
  onClick: () => void;
  disabled?: boolean;
}) {
  const { icon, label, ...attributes } = props;
  return (
    <button class="icon" aria-label={label} title={label} {...attributes}>
      <Icon name={icon} />
    </button>
  );
}

/** One of a few, side by side. `lit` marks those that are in use. */
export function Tabs<T>(
  props: FieldProps<T> & { options: readonly Option<T>[]; lit?: (value: T) => boolean },
) {
  return (
    <div class="tabs" role="group" aria-label={props.label}>
      {props.options.map(([each, text]) => (
        <button
          key={text}
          class={props.lit?.(each) ? "lit" : undefined}
          aria-pressed={each === props.value}
          onClick={() => props.onChange(each)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}
