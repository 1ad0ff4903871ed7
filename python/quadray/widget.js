// Shows the kernel's picture, and sends it the pose that the mouse asks for: one at a time, and the latest first.

const RADIANS_PER_HEIGHT = 3;
const ZOOM_PER_PIXEL = 0.002;
const MOST_ZOOM = 1e6;
const REST_MILLISECONDS = 250;
const HOME = { yaw: 0, pitch: 0, zoom: 1 };

const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

function render({ model, el }) {
  const image = Object.assign(document.createElement("img"), {
    className: "quadray-picture",
    alt: "A scene drawn by quadray",
    title: "Drag to orbit, scroll to zoom, and double-click to go back",
    width: model.get("size")[0],
    draggable: false,
  });
  Object.assign(image.style, { maxWidth: "100%", cursor: "grab", touchAction: "none", userSelect: "none" });
  const message = document.createElement("div");
  el.append(image, message);

  let pose = HOME;
  let [wanted, isWaiting, rest, last] = [null, false, null, null];

  function show() {
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(new Blob([model.get("png")], { type: "image/png" }));
  }

  function ask() {
    if (wanted && !isWaiting) {
      model.send(wanted);
      [wanted, isWaiting] = [null, true];
    }
  }

  function answered({ failure }) {
    message.textContent = failure;
    isWaiting = false;
    ask();
  }

  function move(changes) {
    const want = (isMoving) => {
      wanted = { ...pose, isMoving };
      ask();
    };
    pose = { ...pose, ...changes };
    want(true);
    clearTimeout(rest);
    rest = setTimeout(() => want(false), REST_MILLISECONDS);
  }

  image.addEventListener("pointerdown", (event) => {
    if (event.button === 0) {
      image.setPointerCapture(event.pointerId);
      last = event;
    }
  });
  image.addEventListener("lostpointercapture", () => (last = null));
  image.addEventListener("pointermove", (event) => {
    if (last) {
      const pace = RADIANS_PER_HEIGHT / image.clientHeight;
      const yaw = pose.yaw - pace * (event.clientX - last.clientX);
      const pitch = clamp(pose.pitch + pace * (event.clientY - last.clientY), ...model.get("pitches"));
      last = event;
      move({ yaw, pitch });
    }
  });
  image.addEventListener("dblclick", () => move(HOME));
  image.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      move({ zoom: clamp(pose.zoom * Math.exp(-ZOOM_PER_PIXEL * pixels), 1 / MOST_ZOOM, MOST_ZOOM) });
    },
    { passive: false },
  );

  model.on("change:png", show);
  model.on("msg:custom", answered);
  show();
  return () => {
    model.off("change:png", show);
    model.off("msg:custom", answered);
    clearTimeout(rest);
    URL.revokeObjectURL(image.src);
  };
}

export default { render };
