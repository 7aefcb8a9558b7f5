// The parts of the client that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Parameter_Curve as Curve, Parameter_Kind as Kind } from "proto/parameter_pb";
import { bridged, depths, insertedBefore, rewiring, swapped, type Wire } from "../src/maths/chain";
import { layOut } from "../src/maths/fm_layout";
import { keyAt, layKeys } from "../src/maths/keys";
import { addPoint, parsePoints, pointsText, withPoint } from "../src/maths/mseg";
import { fromFader, indices, toFader } from "../src/maths/scales";
import { responseDb } from "../src/maths/shapes";
import { spectrumDb, trigger } from "../src/maths/spectrum";
import { parseValue, valueText } from "../src/maths/units";

const cutoff = { kind: Kind.NUMBER, unit: "Hz", min: 20, max: 20000, step: 0, curve: Curve.EXPONENTIAL };
const attack = { ...cutoff, unit: "s", min: 0, max: 60, curve: Curve.CUBIC };
const level = { ...cutoff, unit: "dB", min: -96, max: 24, curve: Curve.DECIBEL };
const pan = { ...cutoff, unit: "", min: -1, max: 1, curve: Curve.LINEAR };

function near(actual: number | undefined, expected: number, within: number) {
  assert.ok(Math.abs((actual ?? NaN) - expected) <= within, `${actual ?? "nothing"} is not near ${expected}`);
}

void test("the middle of a fader is where its curve puts it, and the way back agrees", () => {
  for (const [row, middle] of [
    [cutoff, 632.46],
    [attack, 7.5],
    [level, -6],
    [pan, 0],
  ] as const) {
    assert.deepEqual(
      [0, 0.5, 1].map((place) => fromFader(row, place)),
      [row.min, middle, row.max],
    );
    near(toFader(row, middle), 0.5, 1e-5);
  }
});

void test("a value is shown in the unit that suits its size, and what is shown can be typed", () => {
  const shown = [
    [cutoff, 440, "440 Hz"],
    [cutoff, 8000, "8.00 kHz"],
    [attack, 0.01, "10 ms"],
    [attack, 12, "12.0 s"],
    [level, -96, "-inf dB"],
    [pan, -0.25, "-0.25"],
  ] as const;
  for (const [row, value, text] of shown) {
    assert.equal(valueText(row, value), text);
    assert.equal(parseValue(row, text), value);
  }
});

void test("typing takes the usual shorthands, and refuses a wrong unit", () => {
  assert.deepEqual(
    ["1,5k", " 440 ", "3 s", "", "1/0"].map((text) => parseValue(cutoff, text)),
    [1500, 440, undefined, undefined, undefined],
  );
  assert.deepEqual(
    ["250", "2", "3/4"].map((text) => parseValue(attack, text)),
    [0.25, 2, 0.75],
  );
  assert.equal(parseValue(pan, "-50%"), -0.5);
});

void test("a filter without resonance is 3 dB down at its cutoff, and falls by its slope", () => {
  for (const [mode, slope] of [
    ["lowpass", 12],
    ["lowpass", 24],
    ["ladder", 24],
  ] as const) {
    const at = (hertz: number) => responseDb({ mode, slope, cutoff: 100, resonance: 0 }, hertz);
    near(at(100), -3, 0.05);
    near(at(1600) - at(3200), slope, 0.3);
  }
});

void test("an MSEG's points stay in order and in range", () => {
  const points = parsePoints("0 0, 0.5 1 0.3, 2 0");
  assert.equal(pointsText(withPoint(points, 1, { time: 9, value: -7 })), "0 0, 2 -1 0.3, 2 0");
  assert.equal(pointsText(addPoint(points, 1, 0.5).points), "0 0, 0.5 1 0.3, 1 0.5, 2 0");
  assert.equal(pointsText(addPoint([], 0.25, 1).points), "0 0, 0.25 1");
});

const chain = (...blocks: string[]): Wire[] =>
  blocks
    .slice(1)
    .flatMap((toBlock, at) =>
      [0, 1].map((side) => ({ fromBlock: blocks[at] ?? "", toBlock, fromChannel: side, toChannel: side })),
    );

void test("adding, moving and removing an effect leave an unbroken chain", () => {
  const before = chain("main", "delay", "reverb", "out");
  assert.deepEqual(
    rewiring(insertedBefore(before, "gain", "out"), chain("main", "delay", "reverb", "gain", "out")),
    [],
  );
  assert.deepEqual(rewiring(swapped(before, "delay", "reverb"), chain("main", "reverb", "delay", "out")), []);
  assert.deepEqual(rewiring(bridged(before, "delay"), chain("main", "reverb", "out")), []);
  assert.equal(depths(before, ["out"]).get("out"), 3);
});

void test("removing a send makes no second connection beside the dry one", () => {
  const before = [...chain("main", "out"), ...chain("main", "reverb", "out")];
  assert.deepEqual(
    rewiring(before, bridged(before, "reverb")).map((change) => change.case),
    Array(4).fill("disconnect"),
  );
});

void test("a modulator is drawn above all that it feeds, and no two operators share a place", () => {
  const links = ["10", "21", "31", "43", "51", "65", "62", "66"].map((pair) => ({
    fromOperator: Number(pair[0]),
    toOperator: Number(pair[1]),
  }));
  const places = layOut(links, 6);
  assert.deepEqual(
    places.map(({ row }) => row),
    [0, 1, 1, 2, 1, 2],
  );
  assert.equal(new Set(places.map((place) => JSON.stringify(place))).size, 6);
});

void test("a black key is hit only at the back of the keyboard", () => {
  const keys = layKeys(60, 72);
  assert.deepEqual(
    [true, false].map((back) => keyAt(keys, 0.9 / 8, back)?.key),
    [61, 60],
  );
  assert.equal(keyAt(keys, 1.01, false), undefined);
});

void test("the spectrum gives a sine its level, and the oscilloscope starts it on its rise", () => {
  const sine = Float32Array.from(indices(4096), (at) => 0.5 * Math.sin((2 * Math.PI * at) / 64 + 1));
  const levels = spectrumDb(sine);
  near(levels[64], -6.02, 0.01);
  assert.ok(Math.max(...levels.subarray(70)) < -100);
  near(sine[trigger(sine, 960)], 0.025, 0.025);
  near(sine[trigger(sine, 960) + 16], 0.5, 0.01);
});
