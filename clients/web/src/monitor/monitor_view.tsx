// What comes out, and how the server is coping.
import { Meter } from "../controls/meter";
import { Panel } from "../controls/panel";
import { Curve, Plot, trace } from "../controls/plot";
import { call } from "../link/connection";
import { usePolled } from "../link/use_answer";
import { counted } from "../maths/units";
import { FLOOR_DB, levels, loads, SILENT } from "../state/levels";
import { attempt } from "../state/notices";
import { isPart, structure } from "../state/scene";
import { Scopes } from "./scopes";

const STATUS_MS = 500;

const percent = (share: number) => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;

function Figure({
  name,
  value,
  note,
  bad,
}: {
  name: string;
  value: string | number;
  note: string;
  bad?: boolean;
}) {
  return (
    <div class={bad ? "figure bad" : "figure"} role="group" aria-label={name}>
      <span>{name}</span>
      <b>{value}</b>
      <small>{note}</small>
    </div>
  );
}

function LoadHistory() {
  const history = loads.value.map(({ load }) => load);
  const top = [0.05, 0.1, 0.25, 0.5].find((share) => history.every((load) => load <= share)) ?? 1;
  const steps = Math.max(history.length - 1, 1);
  return (
    <Plot label="Load of the last half minute">
      {({ width, height }) => (
        <>
          <Curve
            d={trace(steps, (along) => [
              along * width,
              height * (1 - (history[Math.round(along * steps)] ?? 0) / top),
            ])}
            base={height}
            right={width}
          />
          <text x="8" y="16">
            Load, 0 to {100 * top}%
          </text>
        </>
      )}
    </Plot>
  );
}

function Server() {
  const status = usePolled(() => call({ case: "getStatus", value: {} }, "status"), STATUS_MS);
  if (!status) return null;
  const { sampleRate, period, devices } = status;
  const dropping = devices.filter(({ dropped }) => dropped > 0n);
  const drops = dropping.reduce((sum, { dropped }) => sum + Number(dropped), 0);
  const problems = [
    status.jack?.waitingReason,
    status.saveError,
    ...status.warnings,
    ...status.unroutedParts.map((name) => `No route leads to ${name}.`),
    ...status.unconnectedParts.map((name) => `${name} is connected to no output.`),
  ].filter(Boolean);
  const reset = () => attempt(call({ case: "resetDevices", value: {} }, "devices"));
  return (
    <Panel
      title="Server"
      hue="effect"
      class="half"
      tools={drops > 0 && <button onClick={reset}>Clear drops</button>}
    >
      <div class="figures">
        <Figure name="Voices" value={status.voices} note={`${status.peakVoices} at most`} />
        <Figure
          name="Load"
          value={percent(status.load)}
          note={`${percent(status.worstLoad)} at worst`}
          bad={status.load > 0.8}
        />
        <Figure name="Xruns" value={Number(status.xruns)} note="since the start" bad={status.xruns > 0n} />
        <Figure
          name="Drops"
          value={drops}
          note={dropping.map(({ name }) => name).join(", ") || "in MIDI queues"}
          bad={drops > 0}
        />
      </div>
      <LoadHistory />
      {problems.map((problem) => (
        <p key={problem} class="problem">
          {problem}
        </p>
      ))}
      <p class="hint">
        {sampleRate > 0 &&
          `${sampleRate / 1000} kHz, ${period} frames (${((1000 * period) / sampleRate).toFixed(1)} ms) · `}
        {status.simd} · {counted(status.clients, "client")} · Carillon {status.version} ·{" "}
        <a href="licenses.txt">Licences</a>
      </p>
    </Panel>
  );
}

function Meters() {
  return (
    <Panel title="Meters" hue="envelope" class="half">
      <div class="meters">
        {structure.value.blocks.map((block) => {
          const { leftDb, rightDb, voices } = levels.value.get(block.name) ?? SILENT;
          const loudest = Math.max(leftDb, rightDb);
          return (
            <div key={block.name}>
              <span>
                {block.name} {isPart(block) && <small>{counted(voices, "voice")}</small>}
              </span>
              <Meter block={block.name} />
              <small>{loudest > FLOOR_DB ? loudest.toFixed(0) : "-inf"} dB</small>
            </div>
          );
        })}
      </div>
    </Panel>
  );
}

export function MonitorView() {
  return (
    <div class="rack">
      <Scopes />
      <Meters />
      <Server />
    </div>
  );
}
