// Three sounds that can be told apart with one's back to the screen.

const TUNES = { taken: [880, 1320], question: [520, 520, 660], alarm: [990, 660, 990, 660] };
const NOTE_S = 0.16;

const audio = new AudioContext();
const unmute = document.getElementById("unmute");

export function play(name) {
  // Notes given to a muted page would all sound when it wakes.
  if (audio.state !== "running") return;
  for (const [index, frequency] of TUNES[name].entries()) {
    const start = audio.currentTime + index * NOTE_S;
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    const volume = new GainNode(audio);
    volume.gain.setValueAtTime(0.5, start);
    volume.gain.exponentialRampToValueAtTime(0.01, start + 1.5 * NOTE_S);
    tone.connect(volume).connect(audio.destination);
    tone.onended = () => volume.disconnect();
    tone.start(start);
    tone.stop(start + 1.5 * NOTE_S);
  }
}

// A browser keeps a page silent until it has been touched.
const offerSound = () => (unmute.hidden = audio.state === "running");
audio.addEventListener("statechange", offerSound);
setTimeout(offerSound, 1000);
for (const touch of ["click", "keydown"]) addEventListener(touch, () => audio.resume());
