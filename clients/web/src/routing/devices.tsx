// The MIDI devices, each with a light that shows when it sends.
import { signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { Topic } from "proto/event_pb";
import type { Device } from "proto/midi_pb";
import { Switch } from "../controls/fields";
import { Panel } from "../controls/panel";
import { call, onEvent } from "../link/connection";
import { want } from "../link/topics";
import { usePolled } from "../link/use_answer";
import { counted } from "../maths/units";
import { attempt } from "../state/notices";

const POLL_MS = 120;

export const deviceNames = signal<string[]>([]);

want(Topic.DEVICES);
onEvent((event) => {
  if (event.case === "devices") deviceNames.value = event.value.devices.map(({ name }) => name);
});

function DeviceRow({ device }: { device: Device }) {
  const { name, open, present, parts, received, dropped } = device;
  const light = useRef<HTMLElement>(null);
  const seen = useRef(received);
  useEffect(() => {
    if (received > seen.current) light.current?.animate({ opacity: [1, 1, 0] }, 4 * POLL_MS);
    seen.current = received;
  }, [received]);

  const setOpen = (on: boolean) =>
    attempt(call({ case: on ? "openDevice" : "closeDevice", value: { name } }, "devices"));
  const leads = parts.length > 0 ? `to ${parts.join(", ")}` : "no route";
  return (
    <li class="row device">
      <span class="light">
        <i ref={light} />
      </span>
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
      </ul>
      <p class="hint">This page plays as rpc.</p>
    </Panel>
  );
}
