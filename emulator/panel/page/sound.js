// The gongs and the crank's ratchet, synthesised.

const STRIKE_MS = 65;
const ringing = new Map();
let audio;

export let muted = localStorage.getItem("muted") === "yes";

export function setMuted(value) {
  muted = value;
  localStorage.setItem("muted", value ? "yes" : "no");
}

// A browser lets a page make sound only once someone has touched it.
for (const gesture of ["pointerup", "keydown"]) {
  addEventListener(gesture, () => (audio ??= new AudioContext()).resume(), { capture: true });
}

function tone(type, frequency, level, seconds, delay = 0) {
  if (muted || audio?.state !== "running") return;
  const start = audio.currentTime + delay;
  const source = new OscillatorNode(audio, { type, frequency });
  const gain = new GainNode(audio, { gain: 0 });
  gain.gain.setValueAtTime(level, start);
  gain.gain.exponentialRampToValueAtTime(0.0001, start + seconds);
  source.connect(gain).connect(audio.destination);
  source.start(start);
  source.stop(start + seconds);
}

export function ratchet() {
  for (let tooth = 0; tooth < 4; tooth++) tone("square", 950 + 140 * (tooth % 2), 0.035, 0.018, tooth * 0.055);
}

// A gong's overtones are not whole multiples of its note, which is what makes it sound like metal.
function strike(pitch) {
  tone("sine", pitch, 0.07, 0.7);
  tone("sine", pitch * 2.76, 0.03, 0.3);
  tone("sine", pitch * 5.4, 0.012, 0.1);
}

export function gong(name, pitch, on) {
  if (on === ringing.has(name)) return;
  if (on) {
    strike(pitch);
    ringing.set(name, setInterval(strike, STRIKE_MS, pitch));
  } else {
    clearInterval(ringing.get(name));
    ringing.delete(name);
  }
}

document.addEventListener("linelost", () => [...ringing.keys()].forEach((name) => gong(name, 0, false)));
