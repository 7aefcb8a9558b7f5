// The oscilloscope and the spectrum of the server's output. Both are worked out here, in the page.
import { useEffect, useState } from "preact/hooks";
import { Panel } from "../controls/panel";
import { Curve, HertzMarks, Plot, type Size, trace } from "../controls/plot";
import { onAudio } from "../link/audio";
import { clamp, decibels, lerp } from "../maths/scales";
import { spectrumDb, trigger } from "../maths/spectrum";

const KEPT_FRAMES = 8192;
const SHOWN_SECONDS = 0.02;
const LOWEST_HZ = 20;
const HIGHEST_HZ = 20000;
const BOTTOM_DB = -96;
/** The oscilloscope magnifies a quiet signal, up to this far. */
const LEAST_FULL_SCALE = 1 / 16;

interface Recent {
  /** Left and right mixed, the newest last. */
  samples: Float32Array;
  sampleRate: number;
}

function useRecent(): Recent {
  const [recent, setRecent] = useState<Recent>({ samples: new Float32Array(KEPT_FRAMES), sampleRate: 48000 });
  useEffect(() => {
    const samples = new Float32Array(KEPT_FRAMES);
    let drawnSilent = true;
    let frame = 0;
    const stop = onAudio(({ left, right, sampleRate }) => {
      const mixed = left.map((sample, at) => (sample + (right[at] ?? 0)) / 2).subarray(-KEPT_FRAMES);
      samples.copyWithin(0, mixed.length).set(mixed, KEPT_FRAMES - mixed.length);
      const silent = samples.every((sample) => sample === 0);
      if (frame !== 0 || (silent && drawnSilent)) return;
      frame = requestAnimationFrame(() => {
        frame = 0;
        drawnSilent = samples.every((sample) => sample === 0);
        setRecent({ samples: samples.slice(), sampleRate });
      });
    });
    return () => {
      stop();
      cancelAnimationFrame(frame);
    };
  }, []);
  return recent;
}

function Oscilloscope({ samples, sampleRate }: Recent) {
  const count = Math.min(Math.round(SHOWN_SECONDS * sampleRate), KEPT_FRAMES / 2);
  const start = trigger(samples, count);
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  const fullScale = 2 ** Math.ceil(Math.log2(Math.max(peak, LEAST_FULL_SCALE)));
  const sampleAt = (along: number) => samples[start + Math.round(along * (count - 1))] ?? 0;
  return (
    <Plot
      label={peak > 0 ? `Waveform, peaking at ${decibels(peak).toFixed(0)} dB` : "Waveform, silent"}
      class="scope"
    >
      {({ width, height }) => (
        <>
          <path
            class="rule"
            d={`M0 ${height / 2}H${width}${[1, 2, 3].map((n) => `M${(n * width) / 4} 0V${height}`).join("")}`}
          />
          <text x="8" y="16">
            {decibels(fullScale).toFixed(0)} dB full scale, {1000 * SHOWN_SECONDS} ms
          </text>
          <path
            class="line"
            d={trace(width, (along) => [
              along * width,
              height * (0.5 - (0.46 * sampleAt(along)) / fullScale),
            ])}
          />
        </>
      )}
    </Plot>
  );
}

function Spectrum({ samples, sampleRate }: Recent) {
  const levels = spectrumDb(samples);
  const binAt = (along: number) => (LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** along * KEPT_FRAMES) / sampleRate;
  const top = levels.reduce((best, level, bin) => (level > (levels[best] ?? 0) ? bin : best), 0);
  const heard = (levels[top] ?? BOTTOM_DB) > BOTTOM_DB;

  function drawing({ width, height }: Size) {
    const yOf = (level: number) => height * clamp(level / BOTTOM_DB);
    // Where a pixel spans several bins it takes the loudest, so that no partial is lost.
    const levelAt = (along: number) => {
      const [first, last] = [binAt(along), binAt(along + 1 / width)];
      const [below = BOTTOM_DB, above = BOTTOM_DB] = levels.subarray(Math.floor(first));
      return Math.max(lerp(below, above, first % 1), ...levels.subarray(Math.ceil(first), Math.ceil(last)));
    };
    const xOf = (hertz: number) => (width * Math.log(hertz / LOWEST_HZ)) / Math.log(HIGHEST_HZ / LOWEST_HZ);
    return (
      <>
        {[-24, -48, -72].map((level) => (
          <g key={level} transform={`translate(0 ${yOf(level)})`}>
            <path class="rule" d={`M0 0H${width}`} />
            <text x="6" y="-4">
              {level} dB
            </text>
          </g>
        ))}
        <HertzMarks xOf={xOf} height={height} />
        <Curve
          d={trace(width, (along) => [along * width, yOf(levelAt(along))])}
          base={height}
          right={width}
        />
      </>
    );
  }

  const strongest = Math.round((top * sampleRate) / KEPT_FRAMES);
  return (
    <Plot label={heard ? `Spectrum, strongest near ${strongest} Hz` : "Spectrum, silent"} class="scope">
      {drawing}
    </Plot>
  );
}

export function Scopes() {
  const recent = useRecent();
  return (
    <>
      <Panel title="Oscilloscope" hue="filter" class="half">
        <Oscilloscope {...recent} />
      </Panel>
      <Panel title="Spectrum" class="half">
        <Spectrum {...recent} />
      </Panel>
    </>
  );
}
