// A bend or modulation wheel.
import { arrowStep, drag } from "../controls/drag";
import { clamp } from "../maths/scales";

interface WheelProps {
  label: string;
  value: number;
  /** It runs from -1, and returns to 0 when let go. Otherwise it runs from 0 and stays. */
  sprung?: boolean;
  onChange: (value: number) => void;
}

export function Wheel({ label, value, sprung, onChange }: WheelProps) {
  const min = sprung ? -1 : 0;
  const letGo = () => {
    if (sprung) onChange(0);
  };
  return (
    <div class="wheel">
      <div
        role="slider"
        tabIndex={0}
        aria-label={label}
        aria-orientation="vertical"
        aria-valuemin={min}
        aria-valuemax={1}
        aria-valuenow={value}
        onPointerDown={(press) => {
          const perPixel = (1 - min) / (0.8 * press.currentTarget.clientHeight);
          drag(
            press,
            (event) => onChange(clamp(value + (press.clientY - event.clientY) * perPixel, min)),
            letGo,
          );
        }}
        onKeyDown={(event) => {
          if (arrowStep(event) === 0) return;
          event.preventDefault();
          onChange(clamp(value + arrowStep(event) * (sprung ? 1 : 0.05), min));
        }}
        onKeyUp={(event) => {
          if (arrowStep(event) !== 0) letGo();
        }}
      >
        <i style={{ bottom: `${10 + (80 * (value - min)) / (1 - min)}%` }} />
      </div>
      <span>{label}</span>
    </div>
  );
}
