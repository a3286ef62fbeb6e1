// Making a drawn part work by mouse, touch and keyboard.

import { svg } from "./dom.js";
import { line } from "./line.js";

const TURN_MS = 240;
const HOLD_MS = 500;
let lastCranked = 0;

// `input` is the part's name as a rig file has it, and `steps` are those that a hint may point to it for.
export function control(element, input, name, steps) {
  const wire = line.layout.wired[input];
  const title = wire ? `${name}, wired to ${wire}` : name;
  for (const [key, value] of Object.entries({ role: "button", tabindex: 0, "aria-label": title, "data-input": input })) {
    element.setAttribute(key, value);
  }
  element.classList.add("control");
  element.classList.toggle("wired", Boolean(wire));
  element.prepend(svg("title", {}, title));
  element.steps = steps;
  return element;
}

function onKeyboard(element, act) {
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    act(event);
  });
}

export function onPush(element, act) {
  element.addEventListener("click", act);
  onKeyboard(element, (event) => event.repeat || act());
  return element;
}

// Runs `down` for a pointer, and for a screen reader's click, which comes with none.
function onPointer(element, down, up) {
  let pointed = false;
  element.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    pointed = true;
    element.setPointerCapture(event.pointerId);
    down();
  });
  element.addEventListener("lostpointercapture", up);
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  element.addEventListener("click", () => {
    if (!pointed) (down(), up());
    pointed = false;
  });
}

// A tap leaves it down, so that one pointer is free to crank. A finger that holds it meanwhile lets it go on lifting.
export function onHold(element, isDown, press, release) {
  let since = 0;
  const toggle = () => (isDown() ? release() : press());
  onKeyboard(element, (event) => event.repeat || toggle());
  onPointer(
    element,
    () => {
      since = isDown() ? 0 : performance.now();
      toggle();
    },
    () => since && lastCranked > since && performance.now() - since > HOLD_MS && release(),
  );
  return element;
}

// One turn for a tap, and steady turning while it is held. That stops by itself when enough has been
// turned, or a train call would run on into a danger call; holding it again goes on.
export function onCrank(element, turn, isEnough) {
  let timer;
  const once = () => {
    lastCranked = performance.now();
    turn();
  };
  const stop = () => clearInterval(timer);
  onKeyboard(element, (event) => (!event.repeat || performance.now() - lastCranked > TURN_MS) && once());
  const start = () => {
    const wasEnough = isEnough();
    stop();
    once();
    timer = setInterval(() => (isEnough() && !wasEnough ? stop() : once()), TURN_MS);
  };
  onPointer(element, start, stop);
  addEventListener("blur", stop);
  return element;
}
