// What a route's row and a CC map's row share: where the MIDI comes from, and taking the row away.
import type { ComponentChildren } from "preact";
import type { CcMap, Route } from "proto/scene_pb";
import { IconButton, Menu } from "../controls/fields";
import { indices } from "../maths/scales";
import { unstage } from "../state/staging";
import { deviceNames } from "./devices";
import type { Row } from "./mappings";

const CHANNELS = indices(17).map((channel) => [channel, channel === 0 ? "All" : String(channel)] as const);

interface MappingRowProps {
  name: string;
  row: Row<Route | CcMap>;
  /** A class that colours it. */
  tint?: string;
  edit: (change: { device: string } | { channel: number }) => void;
  remove: () => void;
  children: ComponentChildren;
}

export function MappingRow({ name, row, tint = "", edit, remove, children }: MappingRowProps) {
  const devices = deviceNames.value.map((device) => [device, device] as const);
  return (
    <div class={`row mapping ${row.state} ${tint}`} role="group" aria-label={name}>
      <fieldset class="fields" disabled={row.state === "removed"}>
        <Menu
          label="Device"
          value={row.value.device}
          options={[["*", "Any"], ...devices]}
          onChange={(device) => edit({ device })}
        />
        <Menu
          label="Channel"
          value={row.value.channel}
          options={CHANNELS}
          onChange={(channel) => edit({ channel })}
        />
        {children}
      </fieldset>
      {row.state === "removed" ? (
        <IconButton icon="undo" label={`Keep ${name}`} onClick={() => unstage(row.subject)} />
      ) : (
        <IconButton icon="close" label={`Remove ${name}`} onClick={remove} />
      )}
    </div>
  );
}
