// A section of the front panel.
import type { ComponentChildren } from "preact";
import { parts } from "../state/scene";
import { isOn } from "../state/values";
import { Control } from "./control";

/** Each stage of the signal path has a colour. */
export type Hue = "source" | "filter" | "envelope" | "modulation" | "effect";

interface PanelProps {
  title: string;
  hue?: Hue;
  /** Its place in the view's grid. */
  class?: string;
  /** The path of the toggle that turns the section on. */
  power?: string;
  /** Whether it has no say in the sound at present. Its controls still work. */
  resting?: boolean;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({
  title,
  hue = "source",
  class: place = "",
  power,
  resting,
  tools,
  children,
}: PanelProps) {
  const grey = resting === true || (power !== undefined && !isOn(power));
  return (
    <section class={`panel ${hue} ${place}${grey ? " resting" : ""}`} aria-label={title}>
      <header>
        {power && <Control path={power} label={`${title} on`} icon="power" />}
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

export function Group({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <div class="group" role="group" aria-label={title}>
      <h3>{title}</h3>
      {children}
    </div>
  );
}

const TINTS: Hue[] = ["source", "filter", "modulation", "envelope", "effect"];

/** A part has the same colour in every view. */
export function tintOf(partName: string): Hue {
  return TINTS[parts.value.findIndex(({ name }) => name === partName) % TINTS.length] ?? "source";
}
