// The MIDI devices, each with a light that shows when it sends, and the MIDI outputs in use.
import { signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { Topic } from "proto/event_pb";
import type { Device, MidiOutput } from "proto/midi_pb";
import { Switch } from "../controls/fields";
import { Panel } from "../controls/panel";
import { call, onEvent } from "../link/connection";
import { want } from "../link/topics";
import { usePolled } from "../link/use_answer";
import { counted } from "../maths/units";
import { attempt } from "../state/notices";

const POLL_MS = 120;

export const deviceNames = signal<string[]>([]);
export const outputNames = signal<string[]>([]);

want(Topic.DEVICES);
onEvent((event) => {
  if (event.case !== "devices") return;
  deviceNames.value = event.value.devices.map(({ name }) => name);
  outputNames.value = event.value.outputs.map(({ name }) => name);
});

/** Flashes when the count rises. */
function Light({ count }: { count: bigint }) {
  const light = useRef<HTMLElement>(null);
  const seen = useRef(count);
  useEffect(() => {
    if (count > seen.current) light.current?.animate({ opacity: [1, 1, 0] }, 4 * POLL_MS);
    seen.current = count;
  }, [count]);
  return (
    <span class="light">
      <i ref={light} />
    </span>
  );
}

function OutputRow({ output }: { output: MidiOutput }) {
  const { name, present, error, looped, sent, dropped } = output;
  return (
    <li class="row device">
      <Light count={sent} />
      <div>
        <b>output {name}</b>
        <small>
          {present ? error || counted(Number(sent), "message") : "unplugged"}
          {looped && <em>, a loop is cut</em>}
          {dropped > 0n && <em>, {Number(dropped)} dropped</em>}
        </small>
      </div>
    </li>
  );
}

function DeviceRow({ device }: { device: Device }) {
  const { name, open, present, parts, outputs, received, dropped } = device;
  const setOpen = (on: boolean) =>
    attempt(call({ case: on ? "openDevice" : "closeDevice", value: { name } }, "devices"));
  const ends = [...parts, ...outputs.map((output) => `output ${output}`)];
  const leads = ends.length > 0 ? `to ${ends.join(", ")}` : "no route";
  return (
    <li class="row device">
      <Light count={received} />
      <div>
        <b>{name}</b>
        <small>
          {!present ? "unplugged" : open ? `${counted(Number(received), "event")}, ${leads}` : "closed"}
          {dropped > 0n && <em>, {Number(dropped)} dropped</em>}
        </small>
      </div>
      <Switch label={`${name} open`} icon="power" value={open} onChange={setOpen} />
    </li>
  );
}

export function Devices() {
  // The server announces a device that comes or goes, but not each event.
  const answer = usePolled(() => call({ case: "listDevices", value: {} }, "devices"), POLL_MS);
  return (
    <Panel title="Devices" hue="filter" class="half">
      <ul>
        {answer?.devices.map((device) => (
          <DeviceRow key={device.name} device={device} />
        ))}
        {answer?.outputs
          .filter(({ name, used, sent }) => used && (name !== "jack" || sent > 0n))
          .map((output) => (
            <OutputRow key={`output ${output.name}`} output={output} />
          ))}
      </ul>
      <p class="hint">This page plays as rpc.</p>
    </Panel>
  );
}
