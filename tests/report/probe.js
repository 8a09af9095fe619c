// Uses a report as a reader would, and prints what it finds. It runs after the page's own script.

const picture = () => byId("picture").toDataURL();
const found = {
  title: byId("title").textContent,
  status: byId("status").textContent,
  parameters: byId("given").textContent,
  plots: [...document.querySelectorAll("figcaption")].map(caption => caption.textContent),
  stages: byId("stages").rows.length,
  runs: byId("runs").rows.length,
  images: document.images.length,
  hasBadNumber: /NaN|Infinity|undefined/.test(document.querySelector("main").innerHTML),
};

if (!byId("viewer").hidden) {
  const canvas = byId("picture");
  const pixels = () => new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  found.shades = new Set(pixels()).size;
  found.colour = byId("colour").value;

  // The side on which a field means nothing is translucent.
  found.fadedShares = {};
  for (const { text } of [...byId("colour").options, { text: found.colour }]) {
    byId("colour").value = text;
    byId("colour").dispatchEvent(new Event("input"));
    const alphas = pixels().map(pixel => pixel >>> 24).filter(alpha => alpha > 0);
    found.fadedShares[text] = alphas.filter(alpha => alpha < 255).length / alphas.length;
  }
  found.frames = Number(byId("slider").max) + 1;
  const changesPicture = action => {
    const before = picture();
    action();
    return picture() !== before;
  };
  found.plays = changesPicture(() => { byId("play").click(); byId("play").click(); });
  found.slides = changesPicture(() => { byId("slider").stepUp(); byId("slider").dispatchEvent(new Event("input")); });
  found.drags = changesPicture(() => canvas.dispatchEvent(new PointerEvent("pointermove", { buttons: 1, movementX: 60 })));
  found.revolves = !byId("revolving").hidden && changesPicture(() => byId("revolved").click());
}
document.title = encodeURIComponent(JSON.stringify(found));
